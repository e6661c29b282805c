"""Holds what the PCE's jobs published against what their stored inputs give."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np
from django.db.models import Model

from guarantees.accounts.models import (
    AccountDay,
    AccountOffer,
    AccountResult,
    SettledDay,
    Transaction,
)
from guarantees.accounts.queries.amounts import SOURCE, amounts_of
from guarantees.accounts.queries.results import IMBALANCE_SESSION, outcome_of
from guarantees.accounts.rules.cct import SOURCES
from guarantees.accounts.services import cet_check
from guarantees.accounts.services.postings import cct_postings
from guarantees.accounts.services.totals import Ledger, totals_in
from guarantees.cover.models import Cause, Recalculation, Share
from guarantees.cover.services.audit import misposted, missettled
from markets.ledger import audit as ledger_audit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate

State = Transaction.State

RESULT_FIGURES = (
    *("accepted_kw", "imbalance_kw", "cct_on_sales_eur", "cct_on_purchases_eur"),
    *("imbalance_bought_eur", "imbalance_sold_eur"),
)


def audit_expiry(run: Run, gate: Gate) -> Iterator[str]:
    """After this gate the day's net positions are those of its confirmed transactions."""
    due = Transaction.objects.filter(first_day__lte=gate.day)
    for deal in due.filter(state=State.PENDING, first_day=gate.day).order_by("id"):
        yield f"the request {deal} should have expired"
    for deal in due.filter(state=State.CONFIRMED, closed_at__gte=gate.at).order_by("id"):
        yield f"the transaction {deal} was confirmed after the gate"
    if due.filter(state=State.EXPIRED, closed_at=gate.at).count() != run.summary["expired"]:
        yield f"the requests that expired are not the {run.summary['expired']} that the run counted"

    ledger = Ledger([], gate.day, gate.day)
    for deal in due.filter(state=State.CONFIRMED, last_day__gte=gate.day).iterator():
        for party in deal.parties:
            ledger.register(deal, party)
    stored = totals_in(AccountDay.objects.filter(day=gate.day))
    for key in sorted(stored.keys() | ledger.changed.keys()):
        if np.any(stored.get(key, 0) != ledger.changed.get(key, 0)):
            account = f"{key.operator}'s {key.account} account"
            yield f"the net position of {account} is not what its transactions give"


def audit_cet_check(run: Run, gate: Gate) -> Iterator[str]:
    stored = AccountOffer.objects.as_of(gate.at).filter(day=gate.day).in_bulk()
    # A suspension between the gate and the run revoked these, unchecked.
    revoked = {pk for pk, row in stored.items() if row.superseded_at and row.admitted_kw is None}
    offers = [offer for offer in cet_check.cut_at_gate(gate) if offer.pk not in revoked]
    if len(offers) != run.summary["offers"]:
        yield f"the offers are not the {run.summary['offers']} that the run counted"
    if cet_check.ESTIMATE in run.summary:
        _check_cover_again(offers, gate, run.summary[cet_check.ESTIMATE])
    for offer in offers:
        if _differ(offer, stored[offer.pk], cet_check.FOUND):
            yield f"the cut of the CET offer {_named(offer)} is not what its inputs give"


def _check_cover_again(offers: Sequence[AccountOffer], gate: Gate, estimate_micro_eur: int) -> None:
    """The run's own recalculation has the guarantees that it read; the one before, the weeks."""
    for holder, own in cet_check.of_case_c(offers, gate).items():
        history = Recalculation.objects.filter(operator=holder, share=Share.PCE)
        after = history.get(cause=Cause.CET_OFFERS, at=gate.at)
        before = history.filter(id__lt=after.pk).first()
        capacity = replace(after.capacity, weeks=before.capacity.weeks if before else {})
        available_eur = capacity.available_eur(gate.day)
        cet_check.reject_uncovered(own, available_eur, after.vat, estimate_micro_eur)


def audit_results(run: Run, gate: Gate) -> Iterator[str]:
    """Against MGP's results as they stand, since a correction replaces these figures."""
    day, outcome = gate.day, outcome_of(gate.day)
    settled = SettledDay.objects.filter(day=day).first()
    if (settled or outcome.results) and _differ(
        outcome.settled, settled, ("spread_eur", "volume_mwh")
    ):
        yield "the day's part in the default estimate is not what MGP's results give"
    offers = AccountOffer.objects.current().filter(day=day).in_bulk()
    for offer in outcome.offers:
        if _differ(offer, offers[offer.pk], ["accepted_kw"]):
            yield f"the accepted quantity of the CET offer {_named(offer)} is not MGP's"

    key = attrgetter("operator_id", "account")
    expected = {key(result): result for result in outcome.results}
    stored = {key(result): result for result in AccountResult.objects.filter(day=day)}
    for code, account in sorted(expected.keys() | stored.keys()):
        if _differ(expected.get((code, account)), stored.get((code, account)), RESULT_FIGURES):
            yield f"the result of {code}'s {account} account is not what its inputs give"
    yield from ledger_audit.misposted(day, SOURCE, amounts_of(day, outcome))
    for code in misposted(Share.PCE, day, SOURCES, cct_postings(day, outcome.results)):
        yield f"the exposure of {code} is not its CCT"
    for code in missettled(day, IMBALANCE_SESSION, outcome.imbalances):
        yield f"the exposure of {code} is not its programme imbalance"


def _differ(expected: Model | None, stored: Model | None, fields: Iterable[str]) -> bool:
    return not (
        expected
        and stored
        and all(np.array_equal(getattr(expected, name), getattr(stored, name)) for name in fields)
    )


def _named(offer: AccountOffer) -> str:
    return f"{offer.portfolio} of {offer.holder_id}"
