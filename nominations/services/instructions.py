"""Sets and ends standing instructions. `following` carries them out."""

from collections.abc import Iterator

from django.db import transaction

from markets.common import clock, journal
from markets.common.actors import TIMETABLE, Actor, require, require_manager
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock_operators
from markets.common.outbox import post_notices
from markets.common.quantities import MAX_KW, mw_text
from markets.common.tables.cells import shown
from markets.registry.models import User, Zone
from markets.registry.services.access import outsider
from nominations.models import StandingInstruction

Action = StandingInstruction.Action

MOST_MINUTES = 240
MOST_PER_ZONE = 4
ENDED = "nominations/instruction_ended"


@transaction.atomic
def set_instruction(
    actor: Actor,
    zone: str,
    action: str,
    minutes_before: int,
    above_kw: int = 0,
    limit_kw: int | None = None,
    *,
    manager: User | None = None,
) -> StandingInstruction:
    """It holds from the next gate. Staff name the `manager` who asked for it."""
    if not (manager and actor.is_staff):
        require_manager(actor)
        manager = User.objects.get(username=actor.username)
    if not may_instruct(manager, manager.operator_id or ""):
        message = gettext_noop("Only an operator's managers may do this.")
        raise Refused(Fault("invalid", message, column="manager"))
    now = clock.now()
    instruction = StandingInstruction(
        operator_id=manager.operator_id or "",
        zone_id=zone,
        action=action,
        minutes_before=minutes_before,
        above_kw=above_kw,
        limit_kw=limit_kw,
        set_by=manager,
        set_via=outsider(actor, manager),
        set_at=now,
        followed_to=now,
    )
    lock_operators([instruction.operator_id])
    if faults := list(_faults_in(instruction)) or list(_clashes_of(instruction)):
        raise Refused(faults)
    instruction.save()
    terms = {"minutes_before": minutes_before, "above_mw": mw_text(above_kw)}
    limit_mw = None if limit_kw is None else mw_text(limit_kw)
    journal.record(
        actor, f"set instruction to {action}", instruction, now, limit_mw=limit_mw, **terms
    )
    return instruction


@transaction.atomic
def end_instruction(actor: Actor, instruction: StandingInstruction, reason: str = "") -> None:
    """Once this returns it sends nothing more. Its desk is told if it didn't end it itself."""
    if actor.is_staff and actor != TIMETABLE and not reason.strip():
        raise Refused(Fault("invalid", gettext_noop("Staff must give a reason."), column="reason"))
    if not actor.is_staff:
        require_manager(actor)
        message = gettext_noop("This is not your standing instruction.")
        require(instruction.operator_id == actor.operator, message)
    lock_operators([instruction.operator_id])
    now = clock.now()
    if StandingInstruction.objects.filter(pk=instruction.pk, ended_at=None).update(ended_at=now):
        journal.record(actor, "end instruction", instruction, now, reason=reason)
        if actor.is_staff:
            facts = {"instruction": instruction.pk, "zone": instruction.zone_id, "reason": reason}
            post_notices(ENDED, str(instruction.pk), {instruction.operator_id: facts}, now)
    instruction.refresh_from_db()


def may_instruct(user: User, operator: str) -> bool:
    actor = user.as_actor("")
    return user.is_active and actor.may_manage and actor.operator == operator


def _faults_in(instruction: StandingInstruction) -> Iterator[Fault]:
    unknown = gettext_noop("“%(value)s” is unknown.")
    if not Zone.objects.filter(code=instruction.zone_id).exists():
        yield Fault("unknown_code", unknown, {"value": shown(instruction.zone_id)}, column="zone")
    if instruction.action not in Action.values:
        yield Fault("invalid", unknown, {"value": shown(instruction.action)}, column="action")
    if not 1 <= instruction.minutes_before <= MOST_MINUTES:
        message = gettext_noop("Give 1 to %(limit)s minutes.")
        yield Fault("out_of_range", message, {"limit": MOST_MINUTES}, column="minutes_before")
    if not 0 <= instruction.above_kw <= MAX_KW:
        yield Fault("out_of_range", gettext_noop("Give 0 MW or more."), column="above_mw")
    if instruction.action == Action.SEND and not 0 < (instruction.limit_kw or 0) <= MAX_KW:
        message = gettext_noop("To send, it needs a limit above 0 MW.")
        yield Fault("out_of_range", message, column="limit_mw")
    if instruction.action == Action.WARN and instruction.limit_kw is not None:
        message = gettext_noop("A warning changes no nomination, so it takes no limit.")
        yield Fault("invalid", message, column="limit_mw")


def _clashes_of(new: StandingInstruction) -> Iterator[Fault]:
    others = StandingInstruction.objects.filter(
        operator=new.operator_id, zone=new.zone_id, ended_at=None
    )
    alike = others.filter(action=new.action)
    if new.action == Action.WARN:
        alike = alike.filter(minutes_before=new.minutes_before)
    if twin := alike.first():
        message = gettext_noop("Instruction %(number)s does that in this zone. End it first.")
        yield Fault("duplicate", message, {"number": str(twin.pk)}, column="zone")
    elif others.count() >= MOST_PER_ZONE:
        message = gettext_noop("A zone has %(limit)s standing instructions at most.")
        yield Fault("too_many", message, {"limit": MOST_PER_ZONE}, column="zone")
