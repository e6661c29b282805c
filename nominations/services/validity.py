"""The table in which nominations come, and its validity at receipt."""

from datetime import date, datetime

import numpy as np
import polars as pl

from markets.common.actors import Actor
from markets.common.calendar import ROME, period_count
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import EMPTY
from markets.common.series import by_day, refuse_repeats
from markets.common.tables import (
    Findings,
    Layout,
    Series,
    Table,
    check_periods,
    code,
    day,
    integer,
    keyword,
    megawatts,
)
from markets.registry.queries.fleet import units_concerning
from markets.timetable.queries import MarketDay, market_day, nomination_minutes
from markets.timetable.rules.gates import GateKind
from nominations.queries.inputs import registered
from nominations.rules.groups import follows_position

NOMINATIONS = Layout(
    (
        day("day", required=False),
        code("unit"),
        integer("period", 1, 100),
        megawatts("nomination_mw", blank=True),
        keyword(
            "action",
            ("nominate", "revoke"),
            {"nomina": "nominate", "revoca": "revoke"},
            required=False,
            aliases=("azione",),
        ),
        # What the sender last saw there. If a colleague has changed it since, nothing is stored.
        megawatts("previous_mw", required=False),
        # As Congrua lists nominations. Another's rows may come back, as long as they are unchanged.
        code("nominator", required=False),
    ),
    key=("day", "unit", "period"),
    wide="nomination_mw",
    series=Series(nomination_minutes),
    written=("brp", "zone"),
)

_REVOKES = pl.col("action").eq_missing("revoke")


def valid_rows(
    actor: Actor, table: Table, chosen: date | None, now: datetime
) -> list[tuple[MarketDay, pl.DataFrame]]:
    """Each flow day's rows that nominate or revoke; a revocation has no `nomination_kw`.

    An empty cell does neither. Raises `Refused` with all faults, late rows aside.
    """
    if not (days := checked_days(actor, table, chosen, now)):
        message = gettext_noop("The table holds no nomination. To withdraw one, revoke it.")
        raise Refused(Fault("no_rows", message))
    return days


def checked_days(
    actor: Actor, table: Table, chosen: date | None, now: datetime
) -> list[tuple[MarketDay, pl.DataFrame]]:
    findings = table.findings()
    days = []
    by_days = list(by_day(table.frame, chosen, findings))
    for flow_day, rows in by_days:
        timetable = market_day(flow_day)
        count = period_count(flow_day, timetable.rules.nominations.minutes)
        # Among other days, a shorter one leaves the last columns empty.
        if is_shorter := len(by_days) > 1 and count < (table.wide_periods or 0):
            is_given = pl.col("nomination_kw").is_not_null() | _REVOKES
            rows = rows.filter(is_given | (pl.col("period") <= count))
        check_periods(
            rows,
            findings,
            day=flow_day,
            minutes=timetable.rules.nominations.minutes,
            series_key=["unit"],
            wide_periods=None if is_shorter else table.wide_periods,
            wide_from=table.wide_from,
        )
        rows = rows.filter(pl.col("nomination_kw").is_not_null() | _REVOKES)
        if "nominator" in table.present:
            rows = _without_others_unchanged(actor, timetable, rows)
        if rows.height:
            _check_rows(timetable, rows, now, findings)
            _check_titles(actor, timetable, rows, findings)
            days.append((timetable, rows))
    findings.raise_if_any()
    return days


def _without_others_unchanged(
    actor: Actor, timetable: MarketDay, rows: pl.DataFrame
) -> pl.DataFrame:
    """Only of the units that the actor may read, so that no other's value can be guessed at."""
    units = units_concerning(actor.operator, timetable.day)
    others = [unit.code for unit in units if unit.nominator != actor.operator]
    standing_kw = registered(timetable, others)
    unit, period = np.nonzero(standing_kw != EMPTY)
    standing = pl.DataFrame(
        {
            "unit": pl.Series(others, dtype=pl.String).gather(unit),
            "period": period + 1,
            "nomination_kw": standing_kw[unit, period],
        }
    )
    return rows.join(standing, on=standing.columns, how="anti", maintain_order="left")


def _check_rows(
    timetable: MarketDay, rows: pl.DataFrame, now: datetime, findings: Findings
) -> None:
    refuse_repeats(rows, ["unit", "period"], findings)
    findings.add_rows(
        rows.filter(_REVOKES, pl.col("nomination_kw").is_not_null()),
        "revocation_with_value",
        gettext_noop("A revocation has no value."),
        "nomination_mw",
    )
    opens_at = timetable.of_kind(GateKind.NOMINATIONS)[0].opens_at
    if opens_at and now < opens_at:
        findings.add_rows(
            findings.once(rows),
            "gate_not_open",
            gettext_noop("Nominations for %(day)s open at %(opens_at)s."),
            "day",
            day=timetable.day,
            opens_at=f"{opens_at.astimezone(ROME):%Y-%m-%d %H:%M}",
        )


def _check_titles(
    actor: Actor, timetable: MarketDay, rows: pl.DataFrame, findings: Findings
) -> None:
    units = units_concerning(actor.operator, timetable.day)
    # Another operator's unit gets the same answer as one that doesn't exist.
    findings.add_unknown(rows, "unit", {unit.code for unit in units}, "no_title")

    rules = timetable.rules.nominations
    by_gme = {
        unit.code
        for unit in units
        if follows_position(unit.type, unit.side, rules, unit.is_commercial)
    }
    others = {unit.code for unit in units if unit.nominator != actor.operator} - by_gme
    if (by_gme | others).isdisjoint(rows["unit"].unique()):
        return
    first_rows = findings.once(rows.select("unit", "row"), per="unit")
    findings.add_rows(
        first_rows.filter(pl.col("unit").is_in(list(by_gme))),
        "nominated_by_gme",
        gettext_noop("The market nominates %(unit)s itself, from its position."),
        "unit",
    )
    findings.add_rows(
        first_rows.filter(pl.col("unit").is_in(list(others))),
        "no_title",
        gettext_noop("On %(day)s another operator nominates %(unit)s: its BSP, BRP or delegate."),
        "unit",
        day=timetable.day,
    )
