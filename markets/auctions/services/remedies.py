"""Staff's remedies for a failed or wrong session. Earlier results stay, as superseded versions."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db import transaction

from markets.auctions.models import AuctionResult
from markets.auctions.queries.results import result_of
from markets.auctions.queries.sessions import Auction, auction_on, is_imported
from markets.auctions.rules.changes import Change, changes_from
from markets.auctions.services.notices import tell_reopening
from markets.auctions.services.publishing import publish, session_lock
from markets.auctions.services.what_if import clear_again
from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock
from markets.common.stamps import receiving
from markets.timetable.rules.gates import GateKind
from markets.timetable.rules.moves import Move
from markets.timetable.services.reopening import reopen_gate, require_reopenable, stand_in_for_run

State = AuctionResult.State
DAY_AHEAD_JOB, INTRADAY_JOB = "day-ahead-auction", "intraday-auction"


@transaction.atomic
def annul_session(actor: Actor, day: date, session: str, reason: str) -> AuctionResult:
    """Reverses its trades and flows, and withdraws its prices. Later sessions stand."""
    auction = _closed(actor, day, session)
    if (result := result_of(day, session)) and result.state == State.ANNULLED:
        raise _refusal("wrong_state", gettext_noop("The session is already annulled."))
    with receiving() as now:
        result = publish(auction, None, now, State.ANNULLED, reason)
        journal.record(actor, "annul session", result, now, reason=reason)
    return result


@transaction.atomic
def correct_session(
    actor: Actor, day: date, session: str, changes: Sequence[Change], reason: str
) -> AuctionResult:
    """Clears it again with these changes, on top of those of earlier corrections."""
    auction = _closed(actor, day, session)
    earlier = changes_from(result.changes) if (result := result_of(day, session)) else []
    outcome = clear_again(auction, earlier, changes)
    with receiving() as now:
        # In the place of a failed run it holds from the gate, or the runs behind would miss it.
        at = now if result and result.received_at >= auction.gate.at else auction.gate.at
        result = publish(auction, outcome, at, State.CORRECTED, reason, [*earlier, *changes])
        journal.record(actor, "correct session", result, now, reason=reason)
    return result


@transaction.atomic
def reopen_session(
    actor: Actor, day: date, session: str, until: datetime, reason: str, take_along: bool = False
) -> Move:
    """Annuls any result, and takes offers again until a new gate. Those that stood still stand."""
    auction = _closed(actor, day, session)
    require_reopenable(auction.gate, until, clock.now(), take_along)
    with receiving(alone=True) as now:
        move = reopen_gate(actor, auction.gate, until, reason, now, take_along)
        if (result := result_of(day, session)) and result.state != State.ANNULLED:
            publish(auction, None, now, State.ANNULLED, reason)
        tell_reopening(auction, until, reason, now)
    return move


def _closed(actor: Actor, day: date, session: str) -> Auction:
    """Locks the session, and takes over from its run if that hasn't finished."""
    require_staff(actor)
    lock(session_lock(day, session))
    auction = auction_on(day, session)
    if clock.now() < auction.gate.at:
        raise _refusal("gate_open", gettext_noop("The session hasn't closed yet."))
    if is_imported(day, session):
        message = gettext_noop("The session was imported. A second import corrects it.")
        raise _refusal("session_taken", message)
    is_day_ahead = auction.gate.kind == GateKind.DAY_AHEAD
    stand_in_for_run(actor, auction.gate, DAY_AHEAD_JOB if is_day_ahead else INTRADAY_JOB)
    return auction


def _refusal(code: str, message: str) -> Refused:
    return Refused(Fault(code, message, column="session"))
