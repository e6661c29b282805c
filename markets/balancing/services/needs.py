"""Terna's needs, from which Congrua selects where Terna sends no result of its own."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import polars as pl
from django.utils.translation import gettext_lazy as _
from msgspec.structs import astuple

from markets.balancing.models import Needs
from markets.balancing.queries import sent
from markets.balancing.queries.gates import hours_covered, sessions_to_come
from markets.balancing.queries.inputs import needs_on
from markets.balancing.rules.values import Market, Need
from markets.balancing.services import intake
from markets.common.actors import Actor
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
from markets.common.quantities import to_mw
from markets.common.series import by_day
from markets.common.tables import Document, Layout, Table, code, day, keyword, megawatts
from markets.registry.models import Zone
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind

NEEDS = Layout(
    (
        day("day", required=False),
        keyword("market", [market.value for market in Market], aliases=("mercato",)),
        code("zone", upper=True),
        intake.HOUR,
        megawatts("energy_mw", required=False),
        megawatts("secondary_mw", low=0, required=False),
        megawatts("tertiary_up_mw", low=0, required=False),
        megawatts("tertiary_down_mw", low=0, required=False),
    ),
    key=("day", "market", "zone", "period"),
    series=intake.HOURLY,
)
_SERVICES = ("energy_kw", "secondary_kw", "tertiary_up_kw", "tertiary_down_kw")


def submit_needs(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """Replaces the hours that the table names, while a sub-phase or session still covers them."""
    return take(NEED_TABLE, actor, document, day)


def _checked_days(sending: Sending, table: Table) -> list[tuple[date, pl.DataFrame]]:
    findings = table.findings()
    findings.add_unknown(table.frame, "zone", list(Zone.objects.values_list("code", flat=True)))
    days = list(by_day(table.frame, sending.day, findings))
    for each, rows in days:
        intake.check_hours(rows, each, ["market", "zone"], findings)
        intake.refuse_repeated_rows(rows, ["market", "zone"], findings)
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt = Receipt(refused=table.findings())
    for each, rows in _checked_days(sending, table):
        for (market,), own in rows.group_by("market", maintain_order=True):
            _store_day(each, Market(market), own, sending.submission, receipt)
    return receipt


def _store_day(
    day: date, market: Market, rows: pl.DataFrame, submission: Submission, receipt: Receipt
) -> None:
    now = submission.received_at
    open_hours = hours_covered(day, sessions_to_come(market_day(day), now, market))
    rows = intake.in_time(rows, open_hours, receipt)
    if rows.is_empty():
        return
    needs = {(need.zone, need.hour): need for need in needs_on(day, market)}
    for hour, row in intake.by_hour(rows, open_hours):
        needs[row["zone"], hour] = Need(row["zone"], hour, *(row[name] or 0 for name in _SERVICES))
    Needs.objects.current().filter(day=day, market=market).update(superseded_at=now)
    Needs.objects.create(
        day=day,
        market=market,
        needs=tuple(needs[key] for key in sorted(needs)),
        submission=submission,
        received_at=now,
    )
    receipt.stored += rows.height


def _lines(versions: Iterable[Needs]) -> Iterator[Sequence[object]]:
    for flow_day, market, need in sent.need_lines(versions):
        yield flow_day, market, need.zone, need.hour, *map(to_mw, astuple(need)[2:])


NEED_TABLE = DocumentKind(
    name="balancing-needs",
    label=_("Terna's needs"),
    hint=_(
        "Columns: market (MSD or MB), zone, period (the hour; empty for the whole day), "
        "energy_mw (up is positive), secondary_mw, tertiary_up_mw and tertiary_down_mw."
    ),
    description="For Terna. Congrua selects from these, unless Terna sends the result itself.",
    layout=NEEDS,
    subject="zone",
    senders=Senders.TERNA_AND_STAFF,
    gates=(GateKind.MSD, GateKind.MB),
    locks=lambda sending, table: ["needs"],
    check=_checked_days,
    store=_store,
    replaces=Replaces(NEEDS.key, lambda sending, days: Needs.objects.filter(day__in=days)),
    export=Export(NEEDS.names, _lines),
)
