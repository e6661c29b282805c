"""Balancing commands: those that Terna sends, and those that carry out a session's awards."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

import msgspec

from markets.balancing.models import BalancingCommand, UnitResult
from markets.balancing.queries.inputs import latest_results
from markets.balancing.rules.commands import command_for, commands_of
from markets.balancing.rules.values import Command, Continuation, Session
from markets.balancing.rules.verification import verify_commands
from markets.balancing.services.command_table import COMMANDS, MESSAGE_FIELDS, as_table
from markets.balancing.services.intake import RESULTS_LOCK, Row
from markets.balancing.services.notices import post_command_notices
from markets.balancing.services.statements import commands_on, restate
from markets.common.actors import Actor, require_registry_keeper
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import Submission
from markets.common.submissions import Receipt, refuse_unread, submit
from markets.common.tables import Document, Findings, Table
from markets.timetable.rules.gates import Gate

KIND = "balancing-commands"


def submit_commands(actor: Actor, document: Document, day: date | None = None) -> Submission:
    """A table, or the text message of one command. Each names its own day, by its start."""
    require_registry_keeper(actor)
    try:
        table = as_table(document)
    except Refused as refusal:
        return refuse_unread(actor, KIND, document, refusal)
    return submit(actor, KIND, table, COMMANDS, _store, locks=[RESULTS_LOCK])


def issue_session_commands(session: Session, results: Sequence[UnitResult], gate: Gate) -> None:
    issued = [
        _version(result, command, gate.at, session.name)
        for result in results
        for command in commands_of(result.unit_day, session)
    ]
    _issue(gate.day, issued, gate.at)


def _store(table: Table, submission: Submission) -> Receipt:
    rows_on: dict[date, list[Row]] = defaultdict(list)
    for row in table.frame.sort("start", "row").iter_rows(named=True):
        rows_on[flow_day(row["start"])].append(row)
    receipt, findings = Receipt(), Findings()
    for day, rows in rows_on.items():
        results = latest_results(day, sorted({row["unit"] for row in rows}))
        new = _verified(day, rows, results, findings)
        versions = [_version(results[each.unit], each, submission.received_at) for each in new]
        _issue(day, versions, submission.received_at)
        restate(day, results.values(), submission.received_at)
        receipt.stored += len(new)
    findings.raise_if_any()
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
