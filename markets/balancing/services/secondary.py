"""The energy that secondary regulation drew from each unit, from Terna."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

import polars as pl
from django.utils.translation import gettext_lazy as _

from markets.balancing.models import SecondaryUse, UnitResult
from markets.balancing.queries import sent
from markets.balancing.queries.gates import MAX_HOURS
from markets.balancing.queries.inputs import latest_results
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.balancing.rules.values import Market, SecondaryEnergy
from markets.balancing.services import intake
from markets.balancing.services.statements import lock_payees, restate
from markets.common.actors import Actor
from markets.common.calendar import local_instant
from markets.common.faults import gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import MAX_KW, MW_DECIMALS, to_mw
from markets.common.series import by_day
from markets.common.tables import Document, Findings, Layout, Table, code, day, integer, number

SECONDARY_ENERGY = Layout(
    (
        day("day", required=False),
        code("unit"),
        integer("period", 1, MAX_HOURS, aliases=intake.HOUR.aliases),
        number("up_mwh", MW_DECIMALS, 0, MAX_KW, "up_kwh"),
        number("down_mwh", MW_DECIMALS, 0, MAX_KW, "down_kwh"),
    ),
    key=("day", "unit", "period"),
    series=intake.HOURLY,
)


def submit_secondary_energy(
    actor: Actor, document: Document, day: date | None = None
) -> Submission:
    """Replaces the hours that the table names, once they are over."""
    return take(SECONDARY_ENERGY_TABLE, actor, document, day)


def _checked_days(
    sending: Sending, table: Table
) -> list[tuple[date, pl.DataFrame, dict[str, UnitResult]]]:
    findings, now, days = table.findings(), sending.at, []
    for each, rows in by_day(table.frame, sending.day, findings):
        results = latest_results(each, rows["unit"].unique().to_list())
        findings.add_unknown(rows, "unit", results)
        intake.check_hours(rows, each, ["unit"], findings)
        intake.refuse_repeated_rows(rows, ["unit"], findings)
        hours_over = (now - local_instant(each)) // timedelta(minutes=HOUR_MINUTES)
        message = gettext_noop("Hour %(period)s is not over yet.")
        findings.add_rows(
            rows.filter(pl.col("period") > hours_over), "too_early", message, "period"
        )
        days.append((each, rows, results))
    findings.raise_if_any()
    for _day, rows, results in days:
        _refuse_beyond_half_band(rows, results)
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    days = _checked_days(sending, table)
    lock_payees([each for each, _rows, _results in days])
    for each, rows, results in days:
        for (unit,), own in rows.group_by("unit", maintain_order=True):
            _store_unit(each, unit, own, sending.submission)
        restate(each, results.values(), sending.at)
    return Receipt(stored=table.frame.height)


def _refuse_beyond_half_band(rows: pl.DataFrame, results: dict[str, UnitResult]) -> None:
    half_bands_kw = [
        results[unit].unit_day.hours[hour - 1].award(Market.MB).half_band_kw
        for unit, hour in rows.select("unit", "period").iter_rows()
    ]
    findings = Findings()
    findings.add_rows(
        rows.filter(pl.col("up_kwh") + pl.col("down_kwh") > pl.Series(half_bands_kw)),
        "beyond_half_band",
        gettext_noop("%(unit)s, hour %(period)s: its half-band can't give that much energy."),
        "up_mwh",
    )
    findings.raise_if_any()


def _store_unit(day: date, unit: str, rows: pl.DataFrame, submission: Submission) -> None:
    standing = SecondaryUse.objects.current().filter(day=day, unit=unit)
    hours = {energy.hour: energy for row in standing for energy in row.hours}
    for hour, up_kwh, down_kwh in rows.select("period", "up_kwh", "down_kwh").iter_rows():
        hours[hour] = SecondaryEnergy(hour, up_kwh, down_kwh)
    standing.update(superseded_at=submission.received_at)
    SecondaryUse.objects.create(
        unit_id=unit,
        day=day,
        hours=tuple(hours[hour] for hour in sorted(hours)),
        submission=submission,
        received_at=submission.received_at,
    )


def _lines(versions: Iterable[SecondaryUse]) -> Iterator[Sequence[object]]:
    for flow_day, unit, energy in sent.secondary_lines(versions):
        yield flow_day, unit, energy.hour, to_mw(energy.up_kwh), to_mw(energy.down_kwh)


SECONDARY_ENERGY_TABLE = DocumentKind(
    name="secondary-energy",
    label=_("Secondary reserve energy"),
    hint=_("Columns: unit, period (the hour), up_mwh and down_mwh."),
    description="For Terna, for hours that are over.",
    layout=SECONDARY_ENERGY,
    subject="unit",
    senders=Senders.TERNA_AND_STAFF,
    locks=lambda sending, table: [intake.RESULTS_LOCK],
    check=_checked_days,
    store=_store,
    replaces=Replaces(
        SECONDARY_ENERGY.key, lambda sending, days: SecondaryUse.objects.filter(day__in=days)
    ),
    export=Export(SECONDARY_ENERGY.names, _lines),
)
