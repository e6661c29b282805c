"""Balancing commands: those that Terna sends, and those that carry out a session's awards."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import msgspec
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.balancing.models import BalancingCommand, UnitResult
from markets.balancing.queries.inputs import latest_results
from markets.balancing.queries.results import statements_of
from markets.balancing.rules.commands import command_for, commands_of, held_below_pmin
from markets.balancing.rules.values import Command, Continuation, Session
from markets.balancing.rules.verification import verify_commands
from markets.balancing.services.command_table import (
    COLUMNS,
    COMMANDS,
    MESSAGE_FIELDS,
    as_row,
    as_table,
)
from markets.balancing.services.intake import RESULTS_LOCK, Row
from markets.balancing.services.notices import post_command_notices, post_pay_notices
from markets.balancing.services.statements import commands_on, lock_payees, restate
from markets.common.actors import TIMETABLE, Actor, require_registry_keeper
from markets.common.calendar import flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.kinds import (
    DocumentKind,
    Export,
    Receipt,
    Replaces,
    Senders,
    Sending,
)
from markets.common.intake.taking import take
from markets.common.journal import record
from markets.common.models import Submission
from markets.common.quantities import from_cents
from markets.common.stamps import receiving
from markets.common.tables import Document, Findings, Table
from markets.registry.queries.fleet import narrowed
from markets.timetable.rules.gates import Gate

KIND = "balancing-commands"


_DAY_IS_OVER = gettext_noop(
    "%(day)s is over. A command for it is taken only as a correction: choose that option, or add a"
    " column correction with yes."
)
_PAY_CHANGES = gettext_noop(
    "The pay of %(unit)s for %(day)s changes by %(change)s €, from %(before)s to %(after)s €."
)


def submit_commands(
    actor: Actor, document: Document, day: date | None = None, *, correction: bool = False
) -> Submission:
    """A table, or the text message of one command. Each names its own day, by its start."""
    return take(COMMAND_TABLE, actor, document, correction=correction)


def withdraw_command(actor: Actor, command: BalancingCommand) -> list[Fault]:
    """The command that it had replaced stands again. Returns notes on what that changes."""
    require_registry_keeper(actor)
    if command.session:
        message = gettext_noop(
            "This command carries out a session's awards. Send one with the same start to"
            " replace it."
        )
        raise Refused(Fault("issued_by_session", message))
    with receiving(RESULTS_LOCK) as now:
        same_start = BalancingCommand.objects.filter(unit=command.unit_id, start=command.start)
        versions = list(same_start.filter(is_withdrawn=False).order_by("id"))
        if not any(each == command and not each.superseded_at for each in versions):
            message = gettext_noop("That command has been withdrawn or replaced already.")
            raise Refused(Fault("not_standing", message))
        copies = [v.pk for v in versions if not v.session and v.command == command.command]
        same_start.filter(pk__in=copies).update(is_withdrawn=True)
        same_start.supersede([command.pk], now)
        for earlier in [each for each in versions if each.pk not in copies][-1:]:
            earlier.pk, earlier.received_at, earlier.superseded_at = None, now, None
            earlier.save(force_insert=True)
        record(actor, "withdraw-command", command, now, id=command.pk)
        result = latest_results(command.day, [command.unit_id])[command.unit_id]
        return _restate_and_tell("withdrawn", command.day, [result], now)


def issue_session_commands(session: Session, results: Sequence[UnitResult], gate: Gate) -> None:
    issued = [
        _version(result, command, gate.at, session.name)
        for result in results
        for command in commands_of(result.unit_day, session)
    ]
    _issue(gate.day, issued, gate.at)
    post_command_notices(gate.day, issued, gate.at)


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
        days.append((day, results, _verified(sending, day, rows, results, findings)))
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt, now = Receipt(unchanged=0), sending.at
    days = _checked_days(sending, table)
    lock_payees([day for day, _results, _new in days])
    for day, results, new in days:
        versions = [_version(results[each.unit], each, now) for each in new]
        commanded = [results[unit] for unit in sorted({each.unit for each in new})]
        for version in versions:
            version.is_correction = day < flow_day(now)
        _issue(day, versions, now)
        if day < flow_day(now):
            receipt.notes += _restate_and_tell("corrected", day, commanded, now)
        else:
            post_command_notices(day, versions, now)
            restate(day, commanded, now)
            receipt.notes += _below_pmin(day, commanded)
        receipt.stored += len(new)
    receipt.skipped = table.frame.height - receipt.stored
    return receipt


def _restate_and_tell(
    notice: str, day: date, results: list[UnitResult], at: datetime
) -> list[Fault]:
    codes = [result.unit_id for result in results]
    before = _pay_eur(day, codes)
    restate(day, results, at)
    after, notes = _pay_eur(day, codes), []
    for unit in codes:
        facts = {"unit": unit, "day": day, "before": before[unit], "after": after[unit]}
        facts["change"] = after[unit] - before[unit]
        notes.append(Fault("pay_changed", _PAY_CHANGES, {k: str(v) for k, v in facts.items()}))
    post_pay_notices(notice, day, ((r, after[r.unit_id] - before[r.unit_id]) for r in results), at)
    return notes + _below_pmin(day, results)


def _pay_eur(day: date, codes: list[str]) -> dict[str, Decimal]:
    rows: QuerySet = narrowed(statements_of(TIMETABLE, day), "unit", codes)
    return {unit: from_cents(cents) for unit, cents in rows.values_list("unit", "total_cents")}


def _below_pmin(day: date, results: list[UnitResult]) -> list[Fault]:
    commands = commands_on(day, [result.unit_id for result in results])
    return [note for r in results for note in held_below_pmin(r.unit_day, commands[r.unit_id])]


def _verified(
    sending: Sending, day: date, rows: list[Row], results: dict[str, UnitResult], findings: Findings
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
        if day < flow_day(sending.at) and not (
            row["correction"] or sending.options.get("correction")
        ):
            faults.append(Fault("day_over", _DAY_IS_OVER, {"day": day.isoformat()}, column="start"))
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


def _lines(versions: Iterable[BalancingCommand]) -> Iterator[Sequence[object]]:
    return (list(as_row(each.command).values()) for each in versions)


COMMAND_TABLE = DocumentKind(
    name=KIND,
    label=_("Balancing commands"),
    hint=_(
        "A command's text message, or a table with unit, start, end, start_delta_mw, "
        "end_delta_mw and continuation (STAI or MANTIENI DIFFERENZA). For a day that is over, it "
        "must be a correction."
    ),
    description=(
        "For Terna: a table, or one command's text message as a file. For a day that is over it "
        "must be a correction, and the acknowledgement's notes say what it changes in pay."
    ),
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
    export=Export([column.name for column in COLUMNS], _lines),
)
