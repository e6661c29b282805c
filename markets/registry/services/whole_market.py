"""Lets a sandbox's staff send one table for all operators, each of which gets its own rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import polars as pl
from django.db import transaction

from markets.common import clock
from markets.common.actors import Role
from markets.common.faults import Refused
from markets.common.intake.kinds import DocumentKind, Receipt, Senders, Sending
from markets.common.intake.taking import store_share
from markets.common.locks import operator_lock
from markets.common.tables import Findings, Table
from markets.registry.queries.fleet import all_units
from markets.registry.rules.titles import UnitOnDay

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Title(NamedTuple):
    """Who may send the rows that name this unit or portfolio."""

    code: str
    operator: str


class _Split(NamedTuple):
    table: Table
    shares: list[tuple[Sending, Table]]
    # The faults of the rows that are nobody's.
    unowned: Findings


def for_whole_market(
    kind: DocumentKind,
    title_of: Callable[[UnitOnDay], Title],
    *,
    label: "StrOrPromise",
    hint: "StrOrPromise",
    is_filled: pl.Expr,
) -> DocumentKind:
    """The operators' own kind, with all its checks. Rows that aren't `is_filled` say nothing."""
    shares = partial(_shares, kind, title_of, is_filled)

    def foreseen(sending: Sending, table: Table) -> _Split:
        split = sending.before_locks.get("split")
        if split is None or split.table is not table:
            unowned = table.findings()
            split = _Split(table, list(shares(sending, table, unowned)), unowned)
            sending.before_locks["split"] = split
        return split

    def locks(sending: Sending, table: Table) -> list[str]:
        return [operator_lock(share.actor.operator) for share, _ in foreseen(sending, table).shares]

    def check(sending: Sending, table: Table) -> None:
        findings, split = table.findings(), foreseen(sending, table)
        findings.extend(split.unowned.faults, split.unowned.total)
        for share, rows in split.shares:
            try:
                kind.check(share, rows)
            except Refused as refusal:
                findings.extend(refusal.faults, refusal.total)
        findings.raise_if_any()

    def store(sending: Sending, table: Table) -> Receipt:
        findings, total = table.findings(), Receipt(refused=table.findings(), unchanged=0)
        for share, rows in shares(sending, table, findings):
            try:
                with transaction.atomic():
                    _add(total, store_share(share, rows))
            except Refused as refusal:
                findings.extend(refusal.faults, refusal.total)
        findings.raise_if_any()
        return total

    return DocumentKind(
        name=f"market-{kind.name}",
        label=label,
        hint=hint,
        description=f"In a sandbox: `{kind.name}` for every operator, each with its own answer.",
        layout=kind.layout,
        subject=kind.subject,
        flow_days=kind.flow_days,
        senders=Senders.SANDBOX_STAFF,
        locks=locks,
        check=check,
        store=store,
        item=kind.item,
    )


def _shares(
    kind: DocumentKind,
    title_of: Callable[[UnitOnDay], Title],
    is_filled: pl.Expr,
    sending: Sending,
    table: Table,
    findings: Findings,
) -> Iterator[tuple[Sending, Table]]:
    """Each operator's rows, as if it had sent them. Rows that are nobody's go into `findings`."""
    rows = table.frame.filter(is_filled).with_columns(
        # A predefined offer has no day.
        title_day=pl.col("day").fill_null(sending.day or clock.tomorrow())
    )
    owned = [
        _with_operators(of_day, kind.subject, day, title_of, findings)
        for (day,), of_day in rows.group_by("title_day")
    ]
    by_operator = pl.concat(owned).partition_by("sender", as_dict=True) if owned else {}
    for (operator,), own in sorted(by_operator.items()):
        actor = replace(sending.actor, operator=str(operator), role=Role.TRADER, is_staff=False)
        own = own.drop("sender", "title_day").sort("row", maintain_order=True)
        yield replace(sending, kind=kind, actor=actor), replace(table, frame=own, notes=[])


def _with_operators(
    rows: pl.DataFrame,
    subject: str,
    day: date,
    title_of: Callable[[UnitOnDay], Title],
    findings: Findings,
) -> pl.DataFrame:
    operator_of = dict(map(title_of, all_units(day)))
    findings.add_unknown(rows, subject, operator_of)
    sender = pl.col(subject).cast(pl.String)
    sender = sender.replace_strict(operator_of, default=None, return_dtype=pl.String)
    return rows.with_columns(sender=sender).drop_nulls("sender")


def _add(total: Receipt, share: Receipt) -> None:
    total.stored += share.stored
    total.skipped += share.skipped
    total.revoked += share.revoked
    total.unchanged = (total.unchanged or 0) + (share.unchanged or 0)
    total.refused.extend(share.refused.faults, share.refused.total)
