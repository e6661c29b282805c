"""A transaction's steps, as its two parties take them. DTF 04 PCE, 2.

A step that fails raises `Rejected`, and leaves nothing but its acknowledgement.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from datetime import datetime

from django.db import transaction

from guarantees.accounts.models import Transaction
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.closing import close_requests, notify
from guarantees.accounts.services.congruity import Preview, preview_congruity, require_congruity
from guarantees.accounts.services.postings import position_postings
from guarantees.accounts.services.totals import Ledger
from guarantees.accounts.services.validity import (
    Terms,
    curve_notes,
    require_active,
    require_pending,
    require_unsettled,
    valid_request,
    valid_shares,
)
from guarantees.cover.models import Cause, Share
from guarantees.cover.services.exposure import post_exposure
from markets.common import clock, journal
from markets.common.actors import Actor, require, require_trader
from markets.common.faults import Fault, Refused, Unavailable, gettext_noop
from markets.common.intake.arrival import arrived_at, receiving_on_arrival
from markets.common.locks import operator_lock

State = Transaction.State

REQUESTED = gettext_noop("The request %(code)s awaits the confirmation of %(counterparty)s.")
CONFIRMED = gettext_noop("%(code)s, between %(requester)s and %(counterparty)s, is registered.")
REFUSED = gettext_noop("%(counterparty)s has refused the request %(code)s.")
CANCELLED = gettext_noop("The request %(code)s is cancelled.")


def request_transaction(actor: Actor, terms: Terms) -> Transaction:
    require_trader(actor)
    with _step(actor, fa.REQUEST, [actor.operator], terms) as now:
        deal = enter_request(actor, terms, now)
        note, how_read = told("requested", REQUESTED, deal), curve_notes(terms)
        fa.accept(actor, actor.operator, fa.REQUEST, now, note, deal, how_read)
    return deal


def enter_request(actor: Actor, terms: Terms, now: datetime) -> Transaction:
    """The caller holds the requester's lock, and acknowledges."""
    deal, ledger = _requesting(actor.operator, terms, now)
    require_congruity(ledger, deal, actor.operator, Cause.REQUEST, now)
    ledger.save()
    deal.save()
    journal.record(actor, "transaction requested", deal, now)
    notify(deal, deal.counterparty_id, now)
    return deal


def confirm_transaction(
    actor: Actor, deal: Transaction, accounts: Mapping[str, int]
) -> Transaction:
    _require_counterparty(actor, deal)
    with _step(actor, fa.CONFIRMATION, deal.parties, deal) as now:
        deal, ledger = _confirming(Transaction.objects.get(pk=deal.pk), accounts, now)
        require_congruity(ledger, deal, actor.operator, Cause.CONFIRMATION, now)
        # The requester's side was checked with its request, and has been reserved since.
        ledger.release(deal)
        ledger.register(deal, deal.requester_id)
        postings = position_postings(ledger.days_changed(deal.requester_id))
        post_exposure(Share.PCE, postings, Cause.CONFIRMATION, now, reference=deal.matching_code)
        ledger.save()
        deal.state, deal.closed_at = State.CONFIRMED, now
        deal.save()
        journal.record(actor, "transaction confirmed", deal, now)
        for party in deal.parties:
            fa.accept(actor, party, fa.CONFIRMATION, now, told("confirmed", CONFIRMED, deal), deal)
        notify(deal, deal.requester_id, now)
    return deal


def refuse_transaction(actor: Actor, deal: Transaction) -> Transaction:
    _require_counterparty(actor, deal)
    with _step(actor, fa.REFUSAL, deal.parties, deal) as now:
        deal = _close(actor, deal, State.REFUSED, now)
        refused = told("refused", REFUSED, deal)
        fa.accept(actor, actor.operator, fa.REFUSAL, now, refused, deal)
        fa.reject(actor, deal.requester_id, fa.REQUEST, now, [refused], deal=deal)
        notify(deal, deal.requester_id, now)
    return deal


def cancel_transaction(actor: Actor, deal: Transaction) -> Transaction:
    require_trader(actor)
    message = gettext_noop("Only the requester may cancel a request.")
    require(actor.operator == deal.requester_id, message)
    with _step(actor, fa.CANCELLATION, [actor.operator], deal) as now:
        deal = _close(actor, deal, State.CANCELLED, now)
        fa.accept(
            actor, actor.operator, fa.CANCELLATION, now, told("cancelled", CANCELLED, deal), deal
        )
        notify(deal, deal.counterparty_id, now)
    return deal


def preview_request(actor: Actor, terms: Terms) -> Preview:
    require_trader(actor)
    now = clock.now()
    deal, ledger = _requesting(actor.operator, terms, now)
    return preview_congruity(ledger, deal, actor.operator, now)


def preview_confirmation(actor: Actor, deal: Transaction, accounts: Mapping[str, int]) -> Preview:
    _require_counterparty(actor, deal)
    now = clock.now()
    deal, ledger = _confirming(copy(deal), accounts, now)
    return preview_congruity(ledger, deal, actor.operator, now)


def told(code: str, message: str, deal: Transaction) -> Fault:
    parties = {"requester": deal.requester_id, "counterparty": deal.counterparty_id}
    return Fault(code, message, {"code": deal.matching_code, "transaction": deal.pk, **parties})


@contextmanager
def _step(
    actor: Actor, kind: str, operators: Iterable[str], deal: Transaction | Terms
) -> Iterator[datetime]:
    """Takes all its operators' locks at once, so that two opposite steps can't deadlock."""
    try:
        with receiving_on_arrival(*map(operator_lock, operators)) as now:
            yield now
    except Unavailable:
        raise
    except Refused as refusal:
        with transaction.atomic():
            now = arrived_at()
            filed = fa.reject(actor, actor.operator, kind, now, refusal.faults, refusal.total, deal)
            journal.record(actor, f"submit {kind}", filed, now, status=filed.status)
        raise fa.Rejected(refusal, filed) from refusal


def _requesting(requester: str, terms: Terms, now: datetime) -> tuple[Transaction, Ledger]:
    deal = valid_request(requester, terms, now)
    ledger = Ledger([requester], deal.first_day, deal.last_day)
    ledger.reserve(deal)
    return deal, ledger


def _confirming(
    deal: Transaction, accounts: Mapping[str, int], now: datetime
) -> tuple[Transaction, Ledger]:
    require_active(deal.counterparty_id)
    require_pending(deal, now)
    require_unsettled(deal.first_day)
    deal.counterparty_shares = valid_shares(accounts)
    ledger = Ledger(deal.parties, deal.first_day, deal.last_day)
    ledger.register(deal, deal.counterparty_id)
    return deal, ledger


def _close(actor: Actor, deal: Transaction, state: State, now: datetime) -> Transaction:
    deal = Transaction.objects.get(pk=deal.pk)
    require_pending(deal, now)
    close_requests(actor, [deal], state, now)
    return deal


def _require_counterparty(actor: Actor, deal: Transaction) -> None:
    require_trader(actor)
    message = gettext_noop("Only the counterparty may answer a request.")
    require(actor.operator == deal.counterparty_id, message)
