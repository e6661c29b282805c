"""What can be wrong with rows whose every cell is readable."""

from datetime import date

import polars as pl

from markets.common.faults import gettext_noop
from markets.common.tables import Findings, check_periods
from markets.common.vocabulary import GEOGRAPHIC_ZONES, VIRTUAL_ZONES, PortfolioKind, Side
from markets.registry.table_check import refuse_unfit_roles
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.groups import BALANCE_UNITS, follows_position
from nominations.table_check.desk import DEFAULTS, FACTS

_RESERVED = gettext_noop("%(unit)s is the name of a balance unit.")
_UNIT_DIFFERS = gettext_noop("Unit %(name)s has %(value)s here, but %(first)s in row %(place)s.")
_PORTFOLIO_DIFFERS = gettext_noop(
    "Portfolio %(name)s has %(value)s here, but %(first)s in row %(place)s."
)
_SECOND_BALANCE_UNIT = gettext_noop("%(brp)s has a balance unit on this side of %(zone)s already.")
_NO_PRIORITY = gettext_noop("Unit %(unit)s needs a priority: these rules cut by it.")
_NO_INSTANT = gettext_noop("This nomination needs its instant: these rules cut the latest first.")


def require_sound_rows(frame: pl.DataFrame, rules: NominationRules, day: date | None) -> None:
    findings = Findings()
    units = _descriptions(frame)
    findings.add_unknown(units, "zone", [*GEOGRAPHIC_ZONES, *VIRTUAL_ZONES])
    reserved = units.filter(pl.col("unit").is_in(list(BALANCE_UNITS.values())))
    findings.add_rows(reserved, "reserved_code", _RESERVED, "unit")
    refuse_unfit_roles(units, findings)
    named = units.filter("is_balance_unit").unique("unit", keep="first", maintain_order=True)
    further = named.filter(pl.int_range(pl.len()).over("brp", "zone", "side") > 0)
    findings.add_rows(further, "second_balance_unit", _SECOND_BALANCE_UNIT, "is_balance_unit")
    for fact in FACTS:
        # A BSP that is left empty differs only because the BRP does, which is said once.
        value = pl.when(pl.col("bsp") != pl.col("brp")).then("bsp") if fact == "bsp" else fact
        conflicts = _conflicts(units.with_columns(value), "unit", fact)
        findings.add_rows(conflicts, "inconsistent_unit", _UNIT_DIFFERS, fact)
    for fact in ("brp", "zone"):
        conflicts = _conflicts(units.unique("unit", keep="first").sort("row"), "portfolio", fact)
        findings.add_rows(conflicts, "inconsistent_portfolio", _PORTFOLIO_DIFFERS, fact)
    if rules.within_tier == "priority":
        findings.add_rows(_without_priority(units, rules), "empty_cell", _NO_PRIORITY, "priority")
    if rules.within_tier == "latest-first":
        undated = frame.filter(pl.col("registered_at").is_null()).drop_nulls("nomination_kw")
        findings.add_rows(undated, "empty_cell", _NO_INSTANT, "registered_at")
    if day:
        check_periods(frame, findings, day=day, minutes=rules.minutes, series_key=["unit"])
    findings.raise_if_any()


def _descriptions(frame: pl.DataFrame) -> pl.DataFrame:
    """The first row of each different way in which the table describes a unit."""
    given = [name for name in ("unit", *FACTS) if frame[name].count()]
    distinct = frame.lazy().select("unit", *FACTS, "row").unique(given, keep="first")
    return distinct.sort("row").with_columns(DEFAULTS).collect()


def _conflicts(units: pl.DataFrame, owner: str, fact: str) -> pl.DataFrame:
    """The rows that give a unit or a portfolio another value than its first row did."""
    value = pl.col(fact).cast(pl.String).fill_null("—")
    stated = units.drop_nulls(owner).select("row", name=owner, value=value)
    return (
        stated.unique(["name", "value"], keep="first", maintain_order=True)
        .with_columns(
            first=pl.col("value").first().over("name"), place=pl.col("row").first().over("name")
        )
        .filter(pl.col("value") != pl.col("first"))
    )


def _without_priority(units: pl.DataFrame, rules: NominationRules) -> pl.DataFrame:
    """Only units that produce have a technology, and only those in a group are cut."""
    producers = units.filter(pl.col("priority").is_null(), side=Side.INJECTION.value)
    producers = producers.filter(portfolio_kind=PortfolioKind.PHYSICAL.value)
    types = producers["type"].unique()
    grouped = [type for type in types if not follows_position(type, Side.INJECTION, rules)]
    return producers.filter(pl.col("type").is_in(grouped))
