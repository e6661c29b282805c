"""Delegation on the PCE: of an account, or by share. GME's 2024 consultation, 3.1.2."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime

from django.db import transaction
from django.db.models import Q

from guarantees.accounts.models import AccountDay, AccountDelegation
from guarantees.accounts.queries.margins import holdings_of
from guarantees.accounts.rules.accounts import WHOLE_SHARE, Account, hourly_margin
from guarantees.accounts.rules.positions import furthest
from markets.common import clock, journal
from markets.common.actors import Actor, require, require_trader
from markets.common.calendar import LATEST_DAY, ONE_DAY, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import lock, operator_lock
from markets.common.outbox import post_notices
from markets.common.quantities import mw_text
from markets.common.stamps import receiving
from markets.common.vocabulary import TradeSide
from markets.registry.models import Operator
from markets.registry.queries.fleet import units_of_brps
from markets.registry.services.locking import delegations_lock

DELEGABLE = (Account.INJECTION, Account.WITHDRAWAL, Account.STORAGE)


def grant_delegation(
    actor: Actor,
    delegate: str,
    first_day: date,
    last_day: date,
    account: str = "",
    portfolio: str = "",
    share: int = WHOLE_SHARE,
) -> AccountDelegation:
    """It gives margins and asks nothing of the delegate, so it needs no acceptance."""
    require_trader(actor)
    delegation = AccountDelegation(
        brp_id=actor.operator,
        delegate_id=delegate,
        account=account,
        portfolio=portfolio,
        share=share,
        first_day=first_day,
        last_day=last_day,
    )
    _require_valid(delegation, clock.today())
    with _changing(delegation) as now:
        _require_valid(delegation, flow_day(now))
        delegation.granted_at, losers = now, _holders(delegation)
        before = _excesses(losers, first_day, last_day)
        delegation.save()
        after = _excesses(losers, first_day, last_day)
        if short := [(key[1], kw - before[key]) for key, kw in after.items() if kw > before[key]]:
            day, excess_kw = min(short)
            message = gettext_noop(
                "Transactions for %(day)s rest on this margin, and would lack %(excess_mw)s MW."
            )
            facts = {"day": day.isoformat(), "excess_mw": mw_text(excess_kw)}
            raise Refused(Fault("over_margin", message, facts))
        _announce(actor, delegation, "granted", now)
    return delegation


def end_delegation(actor: Actor, delegation: AccountDelegation) -> AccountDelegation:
    """Either party ends it, from the day after the last whose transactions rest on it."""
    require_trader(actor)
    is_party = actor.operator in (delegation.brp_id, delegation.delegate_id)
    require(is_party, gettext_noop("Only the two parties may end a delegation."))
    over = Fault(
        "wrong_state", gettext_noop("The delegation has no flow day left from which it could end.")
    )
    if delegation.ended_at or delegation.last_day <= clock.today():
        raise Refused(over)
    with _changing(delegation) as now:
        delegation = AccountDelegation.objects.get(pk=delegation.pk)
        if delegation.ended_at:
            raise Refused(over)
        soonest = max(flow_day(now) + ONE_DAY, delegation.first_day)
        before = _excesses({delegation.delegate_id}, soonest, delegation.last_day)
        delegation.ended_at, delegation.ended_from = now, soonest
        delegation.save()
        after = _excesses({delegation.delegate_id}, soonest, delegation.last_day)
        free_from = (key[1] + ONE_DAY for key, kw in after.items() if kw > before[key])
        delegation.ended_from = max(free_from, default=soonest)
        if delegation.ended_from > delegation.last_day:
            raise Refused(over)
        delegation.save()
        _announce(actor, delegation, "ended", now)
    return delegation


@contextmanager
def _changing(delegation: AccountDelegation) -> Iterator[datetime]:
    """Locks those whose margins it moves."""
    with transaction.atomic():
        lock(delegations_lock(delegation.brp_id))
        concerned = {delegation.delegate_id, *_holders(delegation)}
        with receiving(*map(operator_lock, concerned)) as now:
            yield now


def _holders(delegation: AccountDelegation) -> set[str]:
    """The BRP and whoever holds one of its accounts on those days. A share comes out of theirs."""
    of_accounts = AccountDelegation.objects.exclude(account="").filter(
        brp=delegation.brp_id,
        first_day__lte=delegation.last_day,
        last_day__gte=delegation.first_day,
    )
    return {delegation.brp_id, *of_accounts.values_list("delegate", flat=True)}


def _require_valid(delegation: AccountDelegation, today: date) -> None:
    if fault := _fault_in(delegation, today) or _overlap(delegation):
        raise Refused(fault)


def _fault_in(delegation: AccountDelegation, today: date) -> Fault | None:
    brp, first_day = delegation.brp_id, delegation.first_day
    if bool(delegation.account) == bool(delegation.portfolio):
        message = gettext_noop("Name an account or a portfolio: one of the two.")
        return Fault("missing_value", message, column="account")
    if not 0 < delegation.share <= WHOLE_SHARE or (
        delegation.account and delegation.share != WHOLE_SHARE
    ):
        message = gettext_noop("An account is delegated whole, and a portfolio whole or in part.")
        return Fault("bad_share", message, column="share")
    if first_day <= today:
        message = gettext_noop("A delegation starts tomorrow at the earliest.")
        return Fault("bad_day", message, column="first_day")
    if not first_day <= delegation.last_day <= LATEST_DAY:
        message = gettext_noop("The last day must lie between the first and %(day)s.")
        return Fault("bad_day", message, {"day": str(LATEST_DAY)}, column="last_day")
    portfolios = {unit.portfolio for unit in units_of_brps([brp], first_day)}
    if delegation.account and not (portfolios and delegation.account in DELEGABLE):
        message = gettext_noop("Only a BRP's account with margins can be delegated.")
        return Fault("no_title", message, column="account")
    if delegation.portfolio and delegation.portfolio not in portfolios:
        message = gettext_noop("You are not the BRP of %(portfolio)s on the first day.")
        return Fault("no_title", message, {"portfolio": delegation.portfolio}, column="portfolio")
    others = Operator.objects.filter(is_terna=False, is_suspended=False).exclude(code=brp)
    if not others.filter(code=delegation.delegate_id).exists():
        message = gettext_noop("The delegate must be another active operator.")
        return Fault("unknown_code", message, column="delegate")
    return None


def _overlap(new: AccountDelegation) -> Fault | None:
    """The sum of the shares can rise only on a day on which a delegation starts."""
    rivals = AccountDelegation.objects.filter(
        Q(brp=new.brp_id, account=new.account, portfolio=new.portfolio),
        first_day__lte=new.last_day,
        last_day__gte=new.first_day,
    )
    for day in sorted({max(rival.first_day, new.first_day) for rival in rivals}):
        if new.share + sum(rival.share for rival in rivals if rival.holds_on(day)) > WHOLE_SHARE:
            message = gettext_noop("On %(day)s more than the whole would be delegated.")
            return Fault("already_delegated", message, {"day": day.isoformat()}, column="share")
    return None


def _excesses(
    operators: set[str], first_day: date, last_day: date
) -> dict[tuple[str, date, str, str, int], int]:
    """By how much each hour's furthest position lies above its margin, or 0."""
    found = {}
    for operator in operators:
        rows = AccountDay.objects.filter(
            operator=operator, day__range=(first_day, last_day), account__in=DELEGABLE
        )
        holdings = holdings_of(operator, {row.day for row in rows})
        for row in rows:
            for direction in TradeSide:
                position_kw = furthest(row.totals_kw, direction)
                margin_kw = hourly_margin(
                    holdings[row.day], row.account, direction, len(position_kw)
                )
                for hour, over_kw in enumerate((position_kw - margin_kw).tolist()):
                    found[operator, row.day, row.account, direction.value, hour] = max(over_kw, 0)
    return found


def _announce(actor: Actor, delegation: AccountDelegation, step: str, now: datetime) -> None:
    journal.record(actor, f"PCE delegation {step}", delegation, now, id=delegation.pk)
    facts = {
        "brp": delegation.brp_id,
        "delegate": delegation.delegate_id,
        "first_day": delegation.first_day.isoformat(),
        "last_day": delegation.last_day.isoformat(),
        "ended_from": delegation.ended_from and delegation.ended_from.isoformat(),
    }
    others = {delegation.brp_id, delegation.delegate_id} - {actor.operator}
    post_notices("accounts/delegation", str(delegation.pk), dict.fromkeys(others, facts), now)
