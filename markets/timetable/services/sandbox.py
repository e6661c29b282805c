"""The sandbox's clock: where it starts, and how staff move it forward."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction

from markets.common import clock, journal, revisions
from markets.common.actors import Actor, require, require_staff
from markets.common.calendar import EARLIEST_DAY, flow_day, local_instant
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import MarketClock
from markets.common.stamps import receiving
from markets.timetable.jobs import cue_due
from markets.timetable.models import Rulebook, Run
from markets.timetable.queries import gates_after, rulebook_on
from markets.timetable.services.dispatch import backlog
from markets.timetable.services.planning import plan_ahead

LONGEST_MOVE = timedelta(days=14)


@transaction.atomic
def start_sandbox(actor: Actor, at: datetime, rulebook: str | None = None) -> None:
    """Sets a new site's clock. A built-in rulebook, if named, holds on every day."""
    _require_sandbox(actor)
    if Run.objects.exclude(started_at=None).exists():
        message = gettext_noop("This sandbox has already run gates, so its clock can't start anew.")
        raise Refused(Fault("already_started", message))
    if rulebook:
        Rulebook.objects.all().delete()
        Rulebook.objects.create(
            name=rulebook,
            base=rulebook,
            first_day=EARLIEST_DAY,
            received_at=local_instant(EARLIEST_DAY),
        )
    rulebook_on(flow_day(at))
    Run.objects.all().delete()
    MarketClock.objects.update(starts_at=at, sealed_at=None)
    clock.set_to(at)
    plan_ahead(at)
    revisions.revise(revisions.MARKET, revisions.SETUP)
    journal.record(actor, "start sandbox", at, at, rulebook=rulebook)


def advance_clock(actor: Actor, to: datetime | None = None) -> datetime:
    """To this instant, or the next gate. Submissions wait until the crossed gates have run."""
    _require_sandbox(actor)
    _destination(to, clock.now())
    with receiving(alone=True, moves_clock=True) as now:
        to = _destination(to, now)
        plan_ahead(to)
        clock.set_to(to)
        if backlog(to).under_way or cue_due(to):
            MarketClock.objects.update(catching_up_to=to)
        journal.record(actor, "advance clock", to, now)
    return to


def _destination(to: datetime | None, now: datetime) -> datetime:
    to = to or gates_after(now)[0].at
    if not now < to <= now + LONGEST_MOVE:
        message = gettext_noop("The clock moves only forward, by %(days)s days at most.")
        raise Refused(Fault("bad_instant", message, {"days": LONGEST_MOVE.days}, column="to"))
    return to


def _require_sandbox(actor: Actor) -> None:
    require_staff(actor)
    require(settings.CONGRUA_SANDBOX, gettext_noop("The clock can be moved only in a sandbox."))
