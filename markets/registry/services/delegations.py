"""Delegation of a portfolio on the markets. GME's 2024 consultation, 3.1.1."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache

from django.db import transaction

from markets.common import clock, journal, revisions
from markets.common.actors import Actor, require, require_trader
from markets.common.calendar import LATEST_DAY, ONE_DAY, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock
from markets.common.outbox import post_notices
from markets.common.stamps import receiving
from markets.registry import reactions
from markets.registry.models import Delegation, Operator, Registration
from markets.registry.queries.delegations import day_of_acceptance, day_of_ending
from markets.registry.queries.fleet import units_concerning
from markets.registry.services.locking import delegations_lock, locks_of_standing

State = Delegation.State

_OVER = Fault(
    "wrong_state", gettext_noop("The delegation has no flow day left from which it could end.")
)


def request_delegation(
    actor: Actor, portfolio: str, delegate: str, first_day: date, last_day: date
) -> Delegation:
    require_trader(actor)
    delegation = Delegation(
        portfolio=portfolio,
        brp_id=actor.operator,
        delegate_id=delegate,
        first_day=first_day,
        last_day=last_day,
    )
    _require_valid_request(delegation, clock.today())
    with _changing(delegation) as now:
        _require_valid_request(delegation, flow_day(now))
        delegation.requested_at = now
        _announce(actor, delegation, now)
    return delegation


def accept_delegation(actor: Actor, delegation: Delegation) -> Delegation:
    """Accepted after its first day has begun, it holds from tomorrow."""
    _require_delegate_of_open_request(actor, delegation)
    _first_day_left(delegation, clock.today())
    with _changing(delegation, titles=True) as now:
        _require_delegate_of_open_request(actor, delegation)
        delegation.first_day = _first_day_left(delegation, flow_day(now))
        delegation.state = State.ACCEPTED
        delegation.accepted_at = now
        _announce(actor, delegation, now)
        reactions.titles_changed(delegation.first_day, now, _parties(delegation))
    return delegation


def decline_delegation(actor: Actor, delegation: Delegation) -> Delegation:
    _require_delegate_of_open_request(actor, delegation)
    with _changing(delegation) as now:
        _require_delegate_of_open_request(actor, delegation)
        _close(delegation, State.DECLINED, delegation.first_day, now)
        _announce(actor, delegation, now)
    return delegation


def end_delegation(actor: Actor, delegation: Delegation) -> Delegation:
    """Either party ends it, from the next flow day without trades. A request is cancelled."""
    require_trader(actor)
    is_party = actor.operator in _parties(delegation)
    require(is_party, gettext_noop("Only the two parties may end a delegation."))
    delegation.refresh_from_db()
    if delegation.state == State.REQUESTED:
        with _changing(delegation) as now:
            delegation.refresh_from_db()
            if delegation.state == State.REQUESTED:
                _close(delegation, State.CANCELLED, delegation.first_day, now)
                _announce(actor, delegation, now)
                return delegation
    _require_accepted(delegation)
    _first_untraded_day(delegation, clock.today())
    with _changing(delegation, titles=True) as now:
        delegation.refresh_from_db()
        _require_accepted(delegation)
        while not _end(actor, delegation, now):
            pass
    return delegation


def end_delegations_without_portfolio(turning_days: Iterable[date], now: datetime) -> None:
    """Ends each delegation from the first of these days on which its BRP lacks the portfolio."""
    portfolios_of = cache(_portfolios_of)
    for day in sorted(set(turning_days)):
        for delegation in Delegation.objects.claiming(day, LATEST_DAY):
            from_day = max(day, delegation.first_day)
            if delegation.portfolio not in portfolios_of(delegation.brp_id, from_day):
                state = State.ENDED if delegation.accepted_at else State.CANCELLED
                _close(delegation, state, from_day, now)
                delegation.save()
                _notify(delegation, _parties(delegation), now)


@contextmanager
def _changing(delegation: Delegation, titles: bool = False) -> Iterator[datetime]:
    """Only a step that changes titles makes the two parties' documents and orders wait."""
    with transaction.atomic():
        lock(delegations_lock(delegation.brp_id))
        with receiving(*locks_of_standing(_parties(delegation) if titles else ())) as now:
            yield now


def _parties(delegation: Delegation) -> set[str]:
    return {delegation.brp_id, delegation.delegate_id}


@transaction.atomic
def _end(actor: Actor, delegation: Delegation, now: datetime) -> bool:
    """False, with nothing done, if others took a resting order before it could be revoked."""
    ended_from = _first_untraded_day(delegation, flow_day(now))
    _close(delegation, State.ENDED, ended_from, now)
    _announce(actor, delegation, now)
    reactions.titles_changed(ended_from, now, _parties(delegation))
    is_still_untraded = _first_untraded_day(delegation, flow_day(now)) == ended_from
    transaction.set_rollback(not is_still_untraded)
    return is_still_untraded


def _require_accepted(delegation: Delegation) -> None:
    if delegation.state != State.ACCEPTED:
        raise Refused(_OVER)


def _first_untraded_day(delegation: Delegation, today: date) -> date:
    traded_until = reactions.last_traded_days([delegation.portfolio], today)
    if not (day := day_of_ending(delegation, traded_until.get(delegation.portfolio, today))):
        raise Refused(_OVER)
    return day


def _first_day_left(delegation: Delegation, today: date) -> date:
    if not (day := day_of_acceptance(delegation, today)):
        raise Refused(Fault("expired", gettext_noop("The delegation's days have passed.")))
    return day


def _require_valid_request(delegation: Delegation, today: date) -> None:
    if fault := _fault_in_request(delegation, today):
        raise Refused(fault)


def _portfolios_of(brp: str, day: date) -> set[str]:
    return {unit.portfolio for unit in units_concerning(brp, day) if unit.brp == brp}


def _fault_in_request(delegation: Delegation, today: date) -> Fault | None:
    brp, first_day, last_day = delegation.brp_id, delegation.first_day, delegation.last_day
    if first_day <= today:
        message = gettext_noop("A delegation starts tomorrow at the earliest.")
        return Fault("bad_day", message, column="first_day")
    if not first_day <= last_day <= LATEST_DAY:
        message = gettext_noop("The last day must lie between the first and %(day)s.")
        return Fault("bad_day", message, {"day": str(LATEST_DAY)}, column="last_day")
    ends = Registration.objects.current().filter(brp=brp, last_day__gte=first_day)
    turning_days = [day + ONE_DAY for day in ends.dates("last_day", "day") if day < last_day]
    if any(delegation.portfolio not in _portfolios_of(brp, d) for d in [first_day, *turning_days]):
        message = gettext_noop("You are not the BRP of %(portfolio)s on all those days.")
        return Fault("no_title", message, {"portfolio": delegation.portfolio}, column="portfolio")
    others = Operator.objects.filter(is_terna=False, is_suspended=False).exclude(code=brp)
    if not others.filter(code=delegation.delegate_id).exists():
        message = gettext_noop("The delegate must be another active operator.")
        return Fault("unknown_code", message, column="delegate")
    if Delegation.objects.claiming(first_day, last_day).filter(portfolio=delegation.portfolio):
        message = gettext_noop("The portfolio already has a delegate on some of those days.")
        return Fault("already_delegated", message, column="portfolio")
    return None


def _require_delegate_of_open_request(actor: Actor, delegation: Delegation) -> None:
    require_trader(actor)
    is_delegate = actor.operator == delegation.delegate_id
    require(is_delegate, gettext_noop("Only the delegate may answer the request."))
    delegation.refresh_from_db()
    if delegation.state != State.REQUESTED:
        raise Refused(Fault("wrong_state", gettext_noop("The request is no longer open.")))


def _close(delegation: Delegation, state: State, from_day: date, now: datetime) -> None:
    delegation.state = state
    delegation.ended_from = from_day
    delegation.ended_at = now


def _announce(actor: Actor, delegation: Delegation, now: datetime) -> None:
    delegation.save()
    revisions.revise(revisions.STANDING)
    journal.record(actor, f"delegation {delegation.state}", delegation, now, id=delegation.pk)
    _notify(delegation, _parties(delegation) - {actor.operator}, now)


def _notify(delegation: Delegation, operators: Iterable[str], now: datetime) -> None:
    facts = {
        "state": delegation.state,
        "portfolio": delegation.portfolio,
        "brp": delegation.brp_id,
        "delegate": delegation.delegate_id,
        "first_day": delegation.first_day.isoformat(),
        "last_day": delegation.last_day.isoformat(),
        "ended_from": delegation.ended_from and delegation.ended_from.isoformat(),
    }
    post_notices("registry/delegation", str(delegation.pk), dict.fromkeys(operators, facts), now)
