"""Registers and revokes nominations."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime

import numpy as np
import polars as pl
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common import revisions
from markets.common.actors import Actor
from markets.common.bulk import insert_rows
from markets.common.calendar import period_count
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
from markets.common.quantities import EMPTY, Flags, Integers, mw_text, to_mw
from markets.common.series import Cells, stack
from markets.common.tables import Document, Findings, Table
from markets.registry.queries.fleet import narrowed, units_concerning
from markets.registry.services.whole_market import Title, for_whole_market
from markets.timetable.lateness import sort_out_late
from markets.timetable.queries import MarketDay
from markets.timetable.rules.gates import GateKind
from nominations.models import Nomination
from nominations.queries.inputs import microseconds, registered
from nominations.services.validity import NOMINATIONS, checked_days, valid_rows


def submit_nominations(
    actor: Actor,
    document: Document,
    day: date | None = None,
    *,
    then: Callable[[Table, Submission], None] | None = None,
) -> Submission:
    """Replaces the periods that the table names. A suspended operator may still do so.

    `then` runs once the rows are stored, in their transaction, and may still refuse them.
    """
    return take(NOMINATION_TABLE, actor, document, day, then=then)


def cells_to_register(
    actor: Actor, table: Table, day: date | None, now: datetime, receipt: Receipt
) -> Iterator[tuple[MarketDay, Cells]]:
    """Each flow day's rows that are valid and in time. The receipt tells of the others."""
    for timetable, rows in valid_rows(actor, table, day, now):
        cells = Cells.of(rows, "unit")
        standing_kw = registered(timetable, cells.codes)
        repeats = standing_kw[cells.at] == cells.values("nomination_kw")
        in_time = sort_out_late(timetable, rows, repeats, now, receipt)
        if "previous_mw" in table.present:
            _refuse_overwriting(cells, standing_kw[cells.at], in_time & ~repeats)
        receipt.revoked += int(
            (in_time & ~repeats & (cells.values("nomination_kw") == EMPTY)).sum()
        )
        yield timetable, cells if in_time.all() else Cells.of(rows.filter(in_time), "unit")


def _store(sending: Sending, table: Table) -> Receipt:
    receipt = Receipt(refused=table.findings())
    for timetable, cells in cells_to_register(
        sending.actor, table, sending.day, sending.at, receipt
    ):
        _supersede(timetable, cells, sending.submission)
    if then := sending.options.get("then"):
        then(table, sending.submission)
    return receipt


def _refuse_overwriting(cells: Cells, standing_kw: Integers, changing: Flags) -> None:
    unseen = changing & (standing_kw != cells.values("previous_kw"))
    standing = ["–" if kw == EMPTY else mw_text(kw) for kw in standing_kw[unseen].tolist()]
    findings = Findings()
    findings.add_rows(
        cells.frame.filter(unseen).with_columns(standing=pl.Series(standing, dtype=pl.String)),
        "changed_meanwhile",
        gettext_noop("%(unit)s, period %(period)s: a colleague has changed it to %(standing)s MW."),
        "previous_mw",
    )
    findings.raise_if_any()


def _supersede(timetable: MarketDay, cells: Cells, submission: Submission) -> None:
    now, named = submission.received_at, set(cells.codes)
    standing = narrowed(Nomination.objects.current().filter(day=timetable.day), "unit", cells.codes)
    rows = standing.values_list("id", "unit", "quantity_kw", "registered_at", named=True)
    earlier = [row for row in rows if row.unit in named]
    periods = period_count(timetable.day, timetable.rules.nominations.minutes)
    quantity_kw = stack(cells.codes, ((row.unit, row.quantity_kw) for row in earlier), periods)
    registered_at = stack(cells.codes, ((row.unit, row.registered_at) for row in earlier), periods)
    sent_kw = cells.values("nomination_kw")
    quantity_kw[cells.at] = sent_kw
    registered_at[cells.at] = np.where(sent_kw == EMPTY, EMPTY, microseconds(now))

    Nomination.objects.supersede((row.id for row in earlier), now)
    insert_rows(
        Nomination,
        ("unit", "quantity_kw", "registered_at"),
        (
            (cells.codes[row], quantity_kw[row], registered_at[row])
            for row in np.flatnonzero((quantity_kw != EMPTY).any(axis=1))
        ),
        day=timetable.day,
        nominator=submission.operator,
        submission=submission.pk,
        received_at=now,
    )
    units = (u for u in units_concerning(submission.operator, timetable.day) if u.code in named)
    desks = {code for unit in units for code in (unit.brp, unit.bsp, unit.holder) if code}
    revisions.revise(*map(revisions.desk_of, desks))


def _lines(versions: QuerySet[Nomination]) -> Iterator[Sequence[object]]:
    for day, unit, series_kw in versions.values_list("day", "unit", "quantity_kw"):
        for period, quantity_kw in enumerate(series_kw.tolist(), 1):
            if quantity_kw != EMPTY:
                yield day, unit, period, to_mw(quantity_kw)


NOMINATION_TABLE = DocumentKind(
    name="nominations",
    label=_("Nominations"),
    hint=_(
        "Columns: unit, period and nomination_mw, or a column for each period. An empty value "
        "changes nothing; revoke under action withdraws one."
    ),
    description="Replaces the periods named. An empty value changes nothing; `action` revokes.",
    layout=NOMINATIONS,
    subject="unit",
    senders=Senders.TRADERS,
    gates=(GateKind.NOMINATIONS,),
    check=lambda sending, table: checked_days(sending.actor, table, sending.day, sending.at),
    store=_store,
    replaces=Replaces(
        ("day", "unit", "period"), lambda sending, days: Nomination.objects.filter(day__in=days)
    ),
    export=Export(("day", "unit", "period", "nomination_mw"), _lines),
)

MARKET_NOMINATION_TABLE = for_whole_market(
    NOMINATION_TABLE,
    lambda unit: Title(unit.code, unit.nominator),
    label=_("Nominations of the whole market"),
    hint=_(
        "A table of nominations with any operator's units. Each counts as sent by its nominator."
    ),
    is_filled=pl.col("nomination_kw").is_not_null() | pl.col("action").is_not_null(),
)
