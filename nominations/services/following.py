"""Follows the standing instructions, by the timetable's gates and the market's clock.

It is no run, so no gate waits for it. It computes without a lock, and then stores what it sends,
its report and how far it has come in one transaction: a doubled or killed task changes nothing.
"""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from markets.common import clock
from markets.common.actors import TIMETABLE, Actor, Door
from markets.common.calendar import ONE_DAY, clock_label, days_between, flow_day
from markets.common.faults import Unavailable
from markets.common.in_flight import board
from markets.common.intake.arrival import as_seen
from markets.common.locks import operator_lock
from markets.common.models import Submission
from markets.common.outbox import Facts, post_notices
from markets.common.quantities import mw_text
from markets.common.stamps import receiving
from markets.common.tables import Records
from markets.timetable.queries import gates_on
from markets.timetable.rules.gates import GateKind
from nominations.models import InstructionReport, StandingInstruction
from nominations.queries.findings import Finding, findings_in, open_findings
from nominations.queries.forecast import with_nominations
from nominations.queries.proposal import proposal_for
from nominations.services.instructions import Action, end_instruction, may_instruct
from nominations.services.submit import submit_nominations

logger = logging.getLogger(__name__)

Outcome = InstructionReport.Outcome

ACTED, SKIPPED = "nominations/instruction", "nominations/instruction_skipped"
# It begins nothing this close to a gate, whose run would have to wait for what it stores.
LAST_MOMENT = timedelta(seconds=10)
# One process follows at a time, and gives way after this long. The next beat goes on.
SLOT, TURN = "standing instructions", timedelta(seconds=1)
# Of the same news at gate after gate. The notice and the webhook tell of each.
MAIL_AT_MOST_EVERY = timedelta(hours=1)
UNITS_NAMED = 10


class PeriodGate(NamedTuple):
    at: datetime
    day: date
    period: int


class Overtaken(Exception):
    """What it read no longer holds. The next beat reads it again."""


def follow_instructions(for_at_most: timedelta = TURN) -> int:
    """Deals with the gates that are due, the soonest first, and counts the steps that it took."""
    standing = list(StandingInstruction.objects.filter(ended_at=None).select_related("set_by"))
    if not standing or clock.is_catching_up() or not board().take_slot(SLOT):
        return 0
    try:
        return _follow_all(standing, time.monotonic() + for_at_most.total_seconds())
    finally:
        board().free_slot(SLOT)


def _follow_all(standing: list[StandingInstruction], until: float) -> int:
    now, gates_of, findings_of = clock.now(), cache(_gates_of), cache(_findings_of)
    due = [(each, gates) for each in standing if (gates := _due(each, now, gates_of))]
    # A warning of what is cured at the same moment would be a false alarm.
    due.sort(key=lambda pair: (pair[1][0].at, pair[0].operator_id, pair[0].action != Action.SEND))
    steps = 0
    for instruction, gates in due:
        try:
            if _step(instruction, gates, findings_of):
                findings_of.cache_clear()
            steps += 1
        except (Overtaken, Unavailable):
            pass
        except Exception:
            logger.exception("Standing instruction %s failed", instruction)
            # However long it takes to fail, it must not use up the turn of the others.
            continue
        if time.monotonic() > until:
            break
    return steps


def _gates_of(day: date) -> list[PeriodGate]:
    gates = (gate for gate in gates_on(day) if gate.kind == GateKind.NOMINATIONS)
    return [PeriodGate(gate.at, day, period) for period, gate in enumerate(gates, start=1)]


def _findings_of(actor: Actor, day: date) -> list[Finding]:
    return open_findings(actor, day, clock.now())


def _due(
    instruction: StandingInstruction, now: datetime, gates_of: Callable[[date], list[PeriodGate]]
) -> list[PeriodGate]:
    after, upto = instruction.followed_to, now + timedelta(minutes=instruction.minutes_before)
    days = days_between(flow_day(after) - ONE_DAY, flow_day(upto) + ONE_DAY)
    return sorted(gate for day in days for gate in gates_of(day) if after < gate.at <= upto)


def _step(
    instruction: StandingInstruction,
    gates: list[PeriodGate],
    findings_of: Callable[[Actor, date], list[Finding]],
) -> bool:
    """Skips all that have passed, or else follows the next. Says whether it may have sent."""
    if not may_instruct(instruction.set_by, instruction.operator_id):
        end_instruction(TIMETABLE, instruction)
        return False
    too_late = clock.now() + LAST_MOMENT
    if passed := [gate for gate in gates if gate.at <= too_late]:
        with _following(instruction, passed[-1].at) as now:
            _skip(instruction, passed, now)
        return False

    # Staff can move one gate onto another, or to after it has been followed.
    at = gates[0].at
    actor = replace(instruction.set_by.as_actor(Door.TIMETABLE), via=instruction.set_via)
    is_sending = instruction.action == Action.SEND
    seen, plans = as_seen(actor), []
    for gate in (gate for gate in gates if gate.at == at):
        found = _at_gate(findings_of(actor, gate.day), instruction, gate)
        found = [each for each in found if _size_kw([each], gate) > instruction.above_kw]
        earlier = instruction.reports.filter(day=gate.day).values_list("periods", flat=True)
        if found and [gate.period] not in earlier:
            plans.append((gate, found, _cure(instruction, actor, gate) if is_sending else None))
    with _following(instruction, at) as now:
        if plans and now >= at:
            raise Overtaken
        for gate, found, cure in plans:
            report = InstructionReport(
                instruction=instruction,
                at=now,
                day=gate.day,
                periods=[gate.period],
                outcome=Outcome.WARNED,
                found_kw=_size_kw(found, gate),
            )
            if cure:
                _send(report, actor, cure, seen)
            report.save()
            _tell(report, gate, found)
    return is_sending and bool(plans)


@contextmanager
def _following(instruction: StandingInstruction, to: datetime) -> Iterator[datetime]:
    with receiving(operator_lock(instruction.operator_id)) as now:
        as_read = StandingInstruction.objects.filter(
            pk=instruction.pk, ended_at=None, followed_to=instruction.followed_to
        )
        if not as_read.update(followed_to=to):
            raise Overtaken
        yield now


def _at_gate(
    findings: list[Finding], instruction: StandingInstruction, gate: PeriodGate
) -> list[Finding]:
    return [f for f in findings if f.zone == instruction.zone_id and _size_kw([f], gate)]


def _size_kw(findings: list[Finding], gate: PeriodGate) -> int:
    return max((abs(int(f.problem.signed_kw[gate.period - 1])) for f in findings), default=0)


class Cure(NamedTuple):
    rows: list[dict[str, object]]
    left_kw: int


def _cure(instruction: StandingInstruction, actor: Actor, gate: PeriodGate) -> Cure:
    """The proposal for this period alone: the desk can still trade for the later ones."""
    now, at, limit_kw = clock.now(), gate.period - 1, instruction.limit_kw or 0
    proposal = proposal_for(actor, gate.day, now, zones=[instruction.zone_id])
    before, moved_kw = proposal.before, np.zeros_like(proposal.moved_kw)
    moved_kw[:, at] = np.clip(proposal.moved_kw[:, at], -limit_kw, limit_kw)
    values_kw = before.outcome.start_kw + moved_kw
    rows: list[dict[str, object]] = [
        {
            "unit": before.units[row].code,
            "period": gate.period,
            "nomination_mw": mw_text(int(values_kw[row, at])),
        }
        for row in np.flatnonzero(moved_kw[:, at])
    ]
    left = findings_in(with_nominations(before, values_kw, moved_kw != 0, now), now)
    return Cure(rows, _size_kw(_at_gate(left, instruction, gate), gate))


def _send(report: InstructionReport, actor: Actor, cure: Cure, seen: datetime) -> None:
    report.outcome, report.left_kw = Outcome.NOT_CURED, report.found_kw
    if not cure.rows:
        return
    document = Records(cure.rows, f"standing-instruction-{report.instruction_id}", seen=seen)
    sent = report.submission = submit_nominations(actor, document, report.day)
    if any(fault.code == "changed_meanwhile" for fault in sent.faults):
        raise Overtaken
    if sent.status == Submission.Status.ACCEPT:
        report.outcome = Outcome.PARTLY_CURED if cure.left_kw else Outcome.CURED
        report.left_kw = cure.left_kw


def _tell(report: InstructionReport, gate: PeriodGate, found: list[Finding]) -> None:
    """Another finding or outcome is another notice, and so is mailed at once."""
    instruction = report.instruction
    causes = (c.unit.code for f in found for c in f.causes if c.size_kw[gate.period - 1])
    facts = _facts(report) | {
        "outcome": str(report.outcome),
        "gate_at": gate.at.isoformat(),
        "time": clock_label(gate.at),
        "found_mw": mw_text(report.found_kw or 0),
        "left_mw": None if report.left_kw is None else mw_text(report.left_kw),
        "units": list(dict.fromkeys(causes))[:UNITS_NAMED],
        "submission": report.submission_id,
    }
    news = sha256(repr((report.outcome, sorted(f.key for f in found))).encode()).hexdigest()[:12]
    post_notices(
        ACTED,
        f"{instruction.pk} {gate.day} {news}",
        {instruction.operator_id: facts},
        report.at,
        mail_at_most_every=MAIL_AT_MOST_EVERY,
    )


def _skip(instruction: StandingInstruction, passed: list[PeriodGate], now: datetime) -> None:
    for day in sorted({gate.day for gate in passed}):
        periods = sorted(gate.period for gate in passed if gate.day == day)
        report = instruction.reports.create(
            at=now, day=day, periods=periods, outcome=Outcome.SKIPPED
        )
        post_notices(
            SKIPPED,
            f"{instruction.pk} {day}",
            {instruction.operator_id: _facts(report)},
            now,
            merge=lambda old, new: new | {"periods": sorted({*old["periods"], *new["periods"]})},
            mail_at_most_every=MAIL_AT_MOST_EVERY,
        )


def _facts(report: InstructionReport) -> Facts:
    return {
        "instruction": report.instruction_id,
        "zone": report.instruction.zone_id,
        "day": report.day.isoformat(),
        "periods": report.periods,
    }
