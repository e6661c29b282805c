"""Terna's needs, from which Congrua selects where Terna sends no result of its own."""

from datetime import date
from functools import partial

import polars as pl

from markets.balancing.models import Needs
from markets.balancing.queries.gates import hours_covered, sessions_to_come
from markets.balancing.queries.inputs import needs_on
from markets.balancing.rules.values import Market, Need
from markets.balancing.services import intake
from markets.common.actors import Actor, require_registry_keeper
from markets.common.models import Submission
from markets.common.series import by_day
from markets.common.submissions import Receipt, submit
from markets.common.tables import Document, Findings, Layout, Table, code, day, keyword, megawatts
from markets.registry.models import Zone
from markets.timetable.queries import market_day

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
    require_registry_keeper(actor)
    return submit(actor, "balancing-needs", document, NEEDS, partial(_store, day), locks=["needs"])


def _store(chosen: date | None, table: Table, submission: Submission) -> Receipt:
    findings, receipt = Findings(), Receipt()
    findings.add_unknown(table.frame, "zone", list(Zone.objects.values_list("code", flat=True)))
    days = list(by_day(table.frame, chosen, findings))
    for each, rows in days:
        intake.check_hours(rows, each, ["market", "zone"], findings)
        intake.refuse_repeated_rows(rows, ["market", "zone"], findings)
    findings.raise_if_any()
    for each, rows in days:
        for (market,), own in rows.group_by("market", maintain_order=True):
            _store_day(each, Market(market), own, submission, receipt)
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
