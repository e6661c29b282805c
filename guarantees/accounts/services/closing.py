"""Ends requests that were never confirmed, and frees what they had reserved."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import QuerySet

from guarantees.accounts.models import AccountOffer, Transaction
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.postings import position_postings
from guarantees.accounts.services.totals import Ledger
from guarantees.cover.models import Cause, Share
from guarantees.cover.services.exposure import post_exposure
from guarantees.cover.services.recalculation import lock_operators
from markets.common import journal
from markets.common.actors import TIMETABLE, Actor
from markets.common.faults import Fault, gettext_noop
from markets.common.outbox import post_notices
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate

State = Transaction.State

LAPSES = {
    State.EXPIRED: gettext_noop("The request %(code)s has expired: it wasn't confirmed in time."),
    State.REVOKED: gettext_noop("The request %(code)s is revoked, as its sender is suspended."),
}


def expire_requests(run: Run, gate: Gate) -> Commit:
    """The job at the transactions' gate. A request lapses whole at the gate of its first day."""
    due = Transaction.objects.filter(first_day=gate.day)
    return lambda: {"expired": _lapse(due, State.EXPIRED, gate.at)}


def revoke_on_suspension(operator: str, at: datetime) -> None:
    """Confirmed transactions stand. Offers past their gate are MGP's to revoke."""
    _lapse(Transaction.objects.filter(requester=operator), State.REVOKED, at)
    unchecked = AccountOffer.objects.current().filter(holder=operator, admitted_kw=None)
    unchecked.update(superseded_at=at)


def close_requests(actor: Actor, deals: Sequence[Transaction], state: State, at: datetime) -> None:
    """The caller holds the requesters' locks."""
    ledger = Ledger(
        {deal.requester_id for deal in deals},
        min(deal.first_day for deal in deals),
        max(deal.last_day for deal in deals),
    )
    for deal in deals:
        ledger.release(deal)
        deal.state, deal.closed_at = state, at
        deal.save(update_fields=["state", "closed_at"])
        journal.record(actor, f"transaction {state}", deal, at)
    ledger.save()
    reference = deals[0].matching_code if len(deals) == 1 else ""
    postings = position_postings(ledger.days_changed())
    post_exposure(Share.PCE, postings, Cause.CANCELLATION, at, reference=reference)


def notify(deal: Transaction, operator: str, at: datetime) -> None:
    facts = {
        "id": deal.pk,
        "state": deal.state,
        "code": deal.matching_code,
        "requester": deal.requester_id,
        "counterparty": deal.counterparty_id,
        "first_day": deal.first_day.isoformat(),
        "last_day": deal.last_day.isoformat(),
    }
    post_notices("accounts/transaction", str(deal.pk), {operator: facts}, at)


def _lapse(among: QuerySet[Transaction], state: State, at: datetime) -> int:
    pending = among.filter(state=State.PENDING)
    if not (requesters := set(pending.values_list("requester", flat=True))):
        return 0
    lock_operators(requesters)
    if deals := list(pending.filter(requester__in=requesters).order_by("id")):
        close_requests(TIMETABLE, deals, state, at)
    for deal in deals:
        fault = Fault(state.value, LAPSES[state], {"code": deal.matching_code})
        fa.reject(TIMETABLE, deal.requester_id, fa.REQUEST, at, [fault], deal=deal)
        for party in deal.parties:
            notify(deal, party, at)
    return len(deals)
