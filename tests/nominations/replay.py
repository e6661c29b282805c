"""Plays a table of `congrua check_nominations` through a market's services."""

import csv
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

from markets.common import clock
from markets.common.calendar import ONE_DAY
from markets.common.tables import Records
from markets.positions.services.imports import import_positions
from markets.registry.models import Operator
from markets.registry.services.margins import submit_margins
from markets.registry.services.units import register_units
from tests.market import DAY, STAFF, Market, accepted, at

CASES = Path(__file__).parent / "cases"
TECHNOLOGY_BY_PRIORITY = {"1": "solar", "2": "hydro", "3": "cogeneration", "4": "thermal"}


def case(rulebook):
    return (CASES / f"{rulebook}.csv").read_text()


def replay(text, rulebook, day=DAY):
    """The market, on the day's eve before its first check, with all the table's inputs stored."""
    rows = list(csv.DictReader(text.splitlines()))
    market = Market(at(day - ONE_DAY, 14), rulebook)
    brps, bsps = {row["brp"] for row in rows}, {row.get("bsp") for row in rows} - {"", None}
    Operator.objects.bulk_create(
        Operator(code, code, is_brp=code in brps, is_bsp=code in bsps) for code in brps | bsps
    )
    units = {row["unit"]: _unit(row) for row in rows}
    accepted(register_units(STAFF, Records(list(units.values()))))
    accepted(submit_margins(STAFF, Records([_margins(row) for row in rows]), day))
    accepted(import_positions(STAFF, Records([_position(row) for row in rows]), day, "MGP"))
    for row in sorted((row for row in rows if row["nomination_mw"]), key=_registered_at):
        operator = row.get("bsp") or row["brp"]
        values = {row["unit"]: row["nomination_mw"]}
        market.jump(clock.now() + timedelta(seconds=1))
        accepted(market.nominate(operator, values, [row["period"]], day))
    return market


def _unit(row):
    # Without room of its own, a unit changes nothing in the periods that the table leaves out.
    named = {name: row.get(name) for name in ("unit", "brp", "bsp", "zone", "type", "side")}
    technology = TECHNOLOGY_BY_PRIORITY.get(row.get("priority"))
    limits = {"min_mw": "0", "max_mw": "0"}
    return named | limits | {"technology": technology, "portfolio": row.get("portfolio")}


def _margins(row):
    low, high = Decimal(row["min_mw"]), Decimal(row["max_mw"])
    margins = {"unit": row["unit"], "min_mw": min(low, 0), "max_mw": max(high, 0)}
    if low > 0 or high < 0:
        margins |= {"interval_min_mw": low, "interval_max_mw": high}
    return margins | {"period": row["period"]}


def _position(row):
    minutes = 60 if "registered_at" in row else 15
    return {name: row[name] for name in ("unit", "period", "position_mw")} | {"minutes": minutes}


def _registered_at(row):
    return row.get("registered_at", "")
