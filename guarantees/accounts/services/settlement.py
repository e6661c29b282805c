"""Stores a day's CCT and programme imbalance, and posts them in place of the estimates."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from guarantees.accounts.models import (
    Acceptance,
    AccountDay,
    AccountOffer,
    AccountResult,
    SettledDay,
)
from guarantees.accounts.queries.amounts import SOURCE, amounts_of
from guarantees.accounts.queries.results import IMBALANCE_SESSION, outcome_of
from guarantees.accounts.services.estimates import refresh_default
from guarantees.accounts.services.postings import cct_postings
from guarantees.accounts.services.validity import gate_of
from guarantees.cover.models import Cause, Share
from guarantees.cover.services.exposure import post_exposure
from markets.auctions.queries.sessions import is_imported
from markets.ledger.services.posting import post
from markets.positions.cover import cover
from markets.positions.models import DAY_AHEAD_SESSION
from markets.positions.prices import prices_of
from markets.registry.services.locking import lock_every_operator
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate, GateKind


def settle_after_auction(run: Run, gate: Gate) -> Commit:
    """The job that follows MGP. It reads under its locks, so that it can miss no correction."""
    return lambda: {"accounts": _settle(gate.day, gate.at)}


def follow_results(day: date, session: str, at: datetime) -> None:
    """For results that are corrected, annulled or imported after the job has had its turn."""
    if session != DAY_AHEAD_SESSION:
        return
    came_late = is_imported(day, session) and gate_of(day, GateKind.DAY_AHEAD).at <= at
    if came_late or SettledDay.objects.filter(day=day).exists():
        _settle(day, at)


def _settle(day: date, at: datetime) -> int:
    held = (model.objects.filter(day=day).exists() for model in (AccountDay, SettledDay))
    if not (prices_of(day) or any(held)):
        return 0
    # A new default estimate bears on everyone, an operator that is making its first request too.
    lock_every_operator()
    settled, offers, results, imbalances = outcome = outcome_of(day)
    settled.save()
    _keep_acceptances(day, offers, at)
    if results:
        _keep_results(day, results, at)
        post(day, SOURCE, amounts_of(day, outcome), at)
        reference = f"{DAY_AHEAD_SESSION} {day}"
        post_exposure(Share.PCE, cct_postings(day, results), Cause.RESULTS, at, reference=reference)
        cover().settle(day, IMBALANCE_SESSION, imbalances, at)
    refresh_default(at)
    return len(results)


def _keep_acceptances(day: date, offers: Iterable[AccountOffer], at: datetime) -> None:
    standing = {row.offer_id: row for row in Acceptance.objects.current().filter(offer__day=day)}
    changed = [
        Acceptance(offer=offer, accepted_kw=offer.accepted_kw, received_at=at)
        for offer in offers
        if offer.pk not in standing or (standing[offer.pk].accepted_kw != offer.accepted_kw).any()
    ]
    replaced = (standing[row.offer_id].pk for row in changed if row.offer_id in standing)
    Acceptance.objects.supersede(replaced, at)
    Acceptance.objects.bulk_create(changed)


def _keep_results(day: date, results: Sequence[AccountResult], at: datetime) -> None:
    AccountResult.objects.filter(day=day).update(superseded_at=at)
    for result in results:
        result.received_at = at
    AccountResult.objects.bulk_create(results)
