"""The units' technical data, from Terna."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import polars as pl
from django.utils.translation import gettext_lazy as _
from msgspec.structs import astuple

from markets.balancing.models import TechnicalData
from markets.balancing.queries import sent
from markets.balancing.queries.gates import hour_count, hours_covered, only_gate, sessions_to_come
from markets.balancing.queries.inputs import balancing_units
from markets.balancing.rules.technical import check_technical
from markets.balancing.rules.values import Market, Technical
from markets.balancing.services import intake
from markets.common.actors import Actor
from markets.common.calendar import clock_label
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Item,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import MAX_KW, MW_DECIMALS, from_cents, to_mw
from markets.common.series import by_day
from markets.common.tables import Document, Findings, Layout, Table, code, day, megawatts, number
from markets.common.vocabulary import Technology
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind

TECHNICAL_DATA = Layout(
    (
        day("day", required=False),
        code("unit"),
        intake.HOUR,
        megawatts("pmin_mw", low=0),
        megawatts("pmax_mw", low=0),
        number("ramp_up", MW_DECIMALS, 0, MAX_KW, "ramp_up_kw_per_min"),
        number("ramp_down", MW_DECIMALS, 0, MAX_KW, "ramp_down_kw_per_min"),
        megawatts("half_band_mw", low=0, required=False),
        intake.cents("start_cap", "start_cap_cents", {"required": False}, low=0),
    ),
    key=("day", "unit", "period"),
    series=intake.HOURLY,
)


def submit_technical_data(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """Replaces the hours that the table names. A unit's first table covers its whole day."""
    return take(TECHNICAL_TABLE, actor, document, day)


def _checked_days(sending: Sending, table: Table) -> list[tuple[date, pl.DataFrame]]:
    findings = table.findings()
    frame = table.frame.with_columns(pl.col("half_band_kw").fill_null(0))
    days = list(by_day(frame, sending.day, findings))
    for each, rows in days:
        _validate(each, rows, findings)
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt, now, submission = Receipt(refused=table.findings()), sending.at, sending.submission
    for each, rows in _checked_days(sending, table):
        timetable = market_day(each)
        open_hours = hours_covered(each, sessions_to_come(timetable, now, *Market))
        _store_day(each, intake.in_time(rows, open_hours, receipt), open_hours, submission, receipt)
        if (closed_at := only_gate(timetable, GateKind.TECHNICAL_DATA).at) <= now:
            message = gettext_noop(
                "MSD1 of %(day)s keeps the technical data of %(time)s. These count after it."
            )
            facts = {"day": each.isoformat(), "time": clock_label(closed_at)}
            receipt.notes.append(Fault("after_msd1", message, facts))
    return receipt


def _technical(row: intake.Row) -> Technical:
    return Technical(*(row[name] for name in Technical.__struct_fields__))


def _validate(day: date, rows: pl.DataFrame, findings: Findings) -> None:
    findings.add_unknown(rows, "unit", balancing_units(day))
    intake.check_hours(rows, day, ["unit"], findings)
    intake.refuse_repeated_rows(rows, ["unit"], findings)
    for row in rows.iter_rows(named=True):
        for fault in check_technical(_technical(row)):
            findings.add(replace(fault, row=row["row"]))
    cap = pl.col("start_cap_cents")
    findings.add_rows(
        rows.filter(cap != cap.drop_nulls().first().over("unit")),
        "two_caps",
        gettext_noop("%(unit)s has one start-up cap for the whole day."),
        "start_cap",
    )


def _store_day(
    day: date, rows: pl.DataFrame, open_hours: range, submission: Submission, receipt: Receipt
) -> None:
    standing = {data.unit_id: data for data in TechnicalData.objects.current().filter(day=day)}
    all_hours = range(1, hour_count(day) + 1)
    findings, versions, units = Findings(), [], balancing_units(day)
    for (unit,), own in rows.group_by("unit", maintain_order=True):
        earlier = standing.get(unit)
        hours = dict(enumerate(earlier.hours, 1)) if earlier else {}
        for hour, row in intake.by_hour(own, open_hours if earlier else all_hours):
            hours[hour] = _technical(row)
        if missing := [hour for hour in all_hours if hour not in hours]:
            message = gettext_noop("%(unit)s has no technical data for hour %(hour)s.")
            findings.add_rows(own.head(1), "missing_period", message, "period", hour=missing[0])
            continue
        caps_cents = own["start_cap_cents"].drop_nulls().to_list()
        if not (caps_cents or earlier) and units[unit].technology == Technology.THERMAL:
            # Read as 0, it would make every start free.
            message = gettext_noop("%(unit)s offers Accensione, so it needs a start-up cap.")
            findings.add_rows(own.head(1), "missing_value", message, "start_cap")
        caps_cents.append(earlier.start_cap_cents if earlier else 0)
        versions.append(
            TechnicalData(
                unit_id=unit,
                day=day,
                hours=tuple(hours[hour] for hour in all_hours),
                start_cap_cents=caps_cents[0],
                submission=submission,
                received_at=submission.received_at,
            )
        )
    findings.raise_if_any()
    replaced = (standing[new.unit_id].pk for new in versions if new.unit_id in standing)
    TechnicalData.objects.supersede(replaced, submission.received_at)
    TechnicalData.objects.bulk_create(versions)
    receipt.stored += rows.height


def _lines(versions: Iterable[TechnicalData]) -> Iterator[Sequence[object]]:
    for flow_day, unit, hour, technical, cap_cents in sent.technical_lines(versions):
        yield flow_day, unit, hour, *map(to_mw, astuple(technical)), from_cents(cap_cents)


TECHNICAL_TABLE = DocumentKind(
    name="technical-data",
    label=_("Technical data"),
    hint=_(
        "Columns: unit, period (the hour; empty for the whole day), pmin_mw, pmax_mw, ramp_up "
        "and ramp_down in MW a minute, half_band_mw, and start_cap in euros."
    ),
    description="For Terna. A unit's first table of a day covers all its hours.",
    layout=TECHNICAL_DATA,
    subject="unit",
    senders=Senders.TERNA_AND_STAFF,
    gates=(GateKind.TECHNICAL_DATA, GateKind.MSD, GateKind.MB),
    locks=lambda sending, table: ["technical"],
    check=_checked_days,
    store=_store,
    replaces=Replaces(
        TECHNICAL_DATA.key, lambda sending, days: TechnicalData.objects.filter(day__in=days)
    ),
    item=Item(lambda sending: [sending.day_of_row, pl.col("unit")]),
    export=Export(TECHNICAL_DATA.names, _lines),
)
