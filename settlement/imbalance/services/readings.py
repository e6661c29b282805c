"""Meter readings, as Terna and staff send them and, in a sandbox, a BRP's managers."""

from collections.abc import Iterator
from datetime import date

import polars as pl
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.kinds import DocumentKind, Export, Receipt, Replaces, Senders, Sending
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import MWH_DECIMALS, WH_PER_KW_QUARTER, to_decimal, to_mw
from markets.common.tables import (
    Document,
    Layout,
    Series,
    Table,
    code,
    day,
    integer,
    megawatt_hours,
)
from markets.registry.queries.fleet import all_units, units_of_brps
from markets.registry.rules.titles import UnitOnDay
from settlement.imbalance.models import MeterReadings
from settlement.imbalance.services.series import SETTLED_LATER, SeriesStore
from settlement.imbalance.services.settling import LOCK, settle_soon

_ENERGY_HEADERS = ("energia", "energia misurata", "lettura", "reading", "metered", "metered energy")
READINGS = Layout(
    (
        day("day", required=False),
        code("unit"),
        integer("period", 1, 100),
        megawatt_hours("energy_mwh", aliases=_ENERGY_HEADERS),
    ),
    key=("day", "unit", "period"),
    wide="energy_mwh",
    series=Series(),
    written=("is_invented", "received_at"),
)
_STORE = SeriesStore(MeterReadings, "unit", "energy_wh", MWH_DECIMALS)
# A meter may pass a unit's limits a little, as when a plant at rest draws power.
TOLERANCE_PERCENT = 10
_BEYOND_LIMITS = gettext_noop(
    "%(unit)s: %(energy)s MWh in a quarter-hour is well outside its limits, %(low)s to %(high)s"
    " MW. Check the measure and the sign: a withdrawal is negative. Such readings on %(day)s:"
    " %(count)s."
)


def submit_readings(
    actor: Actor, document: Document, day: date | None = None, *, invented: bool = False
) -> Submission:
    """A later reading replaces an earlier one, for the periods that it names."""
    return take(READING_TABLE, actor, document, day, invented=invented)


def _checked_days(
    sending: Sending, table: Table
) -> list[tuple[date, pl.DataFrame, list[UnitOnDay]]]:
    actor, findings, days = sending.actor, table.findings(), []
    for each, rows in _STORE.days(sending, table, findings):
        units = all_units(each) if actor.keeps_registry else units_of_brps([actor.operator], each)
        findings.add_unknown(rows, "unit", [unit.code for unit in units])
        days.append((each, rows, units))
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt, brps_by_day = Receipt(unchanged=0), {}
    for each, rows, units in _checked_days(sending, table):
        if changed := set(_STORE.store(sending, each, rows, receipt)):
            brps_by_day[each] = {unit.brp for unit in units if unit.code in changed}
        receipt.notes += _doubts(each, rows, units)
    if not settle_soon(brps_by_day, sending.at):
        receipt.notes.append(SETTLED_LATER)
    return receipt


def _doubts(day: date, rows: pl.DataFrame, units: list[UnitOnDay]) -> Iterator[Fault]:
    """MW that passed for MWh are four times too much, and kWh a thousand times."""
    limits = pl.DataFrame(
        [(unit.code, unit.min_kw, unit.max_kw) for unit in units],
        schema={"unit": pl.String, "low": pl.Int64, "high": pl.Int64},
        orient="row",
    )
    low, high = pl.col("low"), pl.col("high")
    room = (high - low) * TOLERANCE_PERCENT // 100
    is_within = pl.col("energy_wh").is_between(
        (low - room) * WH_PER_KW_QUARTER, (high + room) * WH_PER_KW_QUARTER
    )
    beyond = rows.join(limits, on="unit").filter(~is_within)
    for first in beyond.sort("row", "period").head(1).iter_rows(named=True):
        facts = {
            "unit": first["unit"],
            "energy": f"{to_decimal(first['energy_wh'], MWH_DECIMALS).normalize():f}",
            "low": f"{to_mw(first['low']).normalize():f}",
            "high": f"{to_mw(first['high']).normalize():f}",
            "day": day.isoformat(),
            "count": beyond.height,
        }
        yield Fault("beyond_limits", _BEYOND_LIMITS, facts, first["row"], "energy_mwh")


READING_TABLE = DocumentKind(
    name="meter-readings",
    label=_("Meter readings"),
    hint=_(
        "Columns: unit, period and energy_mwh, the energy of that quarter-hour. A withdrawal is "
        "negative. Name another measure, such as kWh or MW, in the header. A later reading "
        "replaces an earlier one."
    ),
    description=(
        "For Terna and staff and, in a sandbox, for a BRP's managers on its own units. "
        "A withdrawal is negative. A later reading replaces an earlier one."
    ),
    layout=READINGS,
    subject="unit",
    senders=Senders.TERNA_AND_STAFF_OR_SANDBOX,
    locks=lambda sending, table: [LOCK],
    check=_checked_days,
    store=_store,
    replaces=Replaces(
        READINGS.key, lambda sending, days: MeterReadings.objects.filter(day__in=days)
    ),
    export=Export(READINGS.names, _STORE.lines),
)
