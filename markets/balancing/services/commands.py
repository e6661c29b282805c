"""Balancing commands: those that Terna sends, and those that carry out a session's awards."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

import msgspec
from django.utils.translation import gettext_lazy as _

from markets.balancing.models import BalancingCommand, UnitResult
from markets.balancing.queries.inputs import latest_results
from markets.balancing.rules.commands import command_for, commands_of
from markets.balancing.rules.values import Command, Continuation, Session
from markets.balancing.rules.verification import verify_commands
from markets.balancing.services.command_table import COMMANDS, MESSAGE_FIELDS, as_row, as_table
from markets.balancing.services.intake import RESULTS_LOCK, Row
from markets.balancing.services.notices import post_command_notices
from markets.balancing.services.statements import commands_on, lock_payees, restate
from markets.common.actors import Actor
from markets.common.calendar import flow_day
from markets.common.faults import Fault, gettext_noop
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
from markets.common.tables import Document, Findings, Table
from markets.timetable.rules.gates import Gate

KIND = "balancing-commands"


def submit_commands(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """A table, or the text message of one command. Each names its own day, by its start."""
    return take(COMMAND_TABLE, actor, document)


def issue_session_commands(session: Session, results: Sequence[UnitResult], gate: Gate) -> None:
    issued = [
        _version(result, command, gate.at, session.name)
        for result in results
        for command in commands_of(result.unit_day, session)
    ]
    _issue(gate.day, issued, gate.at)


def _rows_by_day(table: Table) -> dict[date, list[Row]]:
    rows_on = defaultdict(list)
    for row in table.frame.drop_nulls("start").sort("start", "row").iter_rows(named=True):
        rows_on[flow_day(row["start"])].append(row)
    return rows_on


def _checked_days(
    sending: Sending, table: Table
) -> list[tuple[date, dict[str, UnitResult], list[Command]]]:
    findings, days = table.findings(), []
    for day, rows in _rows_by_day(table).items():
        results = latest_results(day, sorted({row["unit"] for row in rows}))
        days.append((day, results, _verified(day, rows, results, findings)))
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt, now = Receipt(unchanged=0), sending.at
    days = _checked_days(sending, table)
    lock_payees([day for day, _results, _new in days])
    for day, results, new in days:
        _issue(day, [_version(results[each.unit], each, now) for each in new], now)
        restate(day, results.values(), now)
        receipt.stored += len(new)
    receipt.skipped = table.frame.height - receipt.stored
    return receipt


def _verified(
    day: date, rows: list[Row], results: dict[str, UnitResult], findings: Findings
) -> list[Command]:
    """The sound commands that don't stand already."""
    standing, new = commands_on(day, results), []
    for row in rows:
        if row["unit"] not in results:
            message = gettext_noop("%(unit)s has no binding programme on %(day)s.")
            facts = {"unit": row["unit"], "day": day.isoformat()}
            findings.add(Fault("no_programme", message, facts, row["row"], "unit"))
            continue
        command = _command(results[row["unit"]], row)
        faults = verify_commands(results[row["unit"]].unit_day, [command])
        if command not in standing[command.unit]:
            findings.extend((replace(fault, row=row["row"]) for fault in faults), len(faults))
            new += [] if faults else [command]
    return new


def _command(result: UnitResult, row: Row) -> Command:
    command = command_for(
        result.unit_day,
        row["start"],
        row["end"],
        row["start_delta_kw"],
        row["end_delta_kw"],
        Continuation(row["continuation"]),
    )
    given = {name: row[name] for name in MESSAGE_FIELDS if row[name] is not None}
    return msgspec.structs.replace(command, **given)


def _version(
    result: UnitResult, command: Command, at: datetime, session: str = ""
) -> BalancingCommand:
    return BalancingCommand(
        unit_id=result.unit_id,
        day=result.unit_day.day,
        bsp_id=result.bsp_id,
        start=command.start,
        session=session,
        command=command,
        received_at=at,
    )


def _issue(day: date, versions: list[BalancingCommand], at: datetime) -> None:
    starts = {(each.unit_id, each.start) for each in versions}
    standing = BalancingCommand.objects.current().filter(day=day).values_list("id", "unit", "start")
    replaced = [pk for pk, unit, start in standing if (unit, start) in starts]
    BalancingCommand.objects.supersede(replaced, at)
    BalancingCommand.objects.bulk_create(versions)
    post_command_notices(day, versions, at)


def _lines(versions: Iterable[BalancingCommand]) -> Iterator[Sequence[object]]:
    return (list(as_row(each.command).values()) for each in versions)


COMMAND_TABLE = DocumentKind(
    name=KIND,
    label=_("Balancing commands"),
    hint=_(
        "A command's text message, or a table with unit, start, end, start_delta_mw, "
        "end_delta_mw and continuation (STAI or MANTIENI DIFFERENZA)."
    ),
    description="For Terna: a table, or one command's text message as a file.",
    layout=COMMANDS,
    unwrap=lambda sending, document: as_table(document),
    subject="unit",
    flow_days=lambda sending, table: ((day, day) for day in _rows_by_day(table)),
    senders=Senders.TERNA_AND_STAFF,
    locks=lambda sending, table: [RESULTS_LOCK],
    check=_checked_days,
    store=_store,
    replaces=Replaces(
        COMMANDS.key, lambda sending, days: BalancingCommand.objects.filter(day__in=days)
    ),
    export=Export(COMMANDS.names, _lines),
)
