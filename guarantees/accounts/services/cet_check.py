"""The job at the CET offers' gate: cuts them, checks their cover, and sends them into MGP."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from guarantees.accounts.models import AccountOffer
from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.queries.forecast import apply_cuts
from guarantees.accounts.queries.margins import all_holdings
from guarantees.accounts.rules.cct import estimate_eur, offer_bears_estimate
from guarantees.accounts.rules.offers import Admission, Cut, without_cover
from guarantees.accounts.services import acknowledgements as fa
from guarantees.accounts.services.postings import offer_postings
from guarantees.cover.models import Cause, Share
from guarantees.cover.queries.capacity import books_of
from guarantees.cover.rules.capacity import up_to_cent
from guarantees.cover.rules.weeks import Vat
from guarantees.cover.services.exposure import post_exposure
from guarantees.cover.services.recalculation import lock_operators
from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.offers import MICRO_PER_CENT
from markets.auctions.services.cet import CetOffer, enter_cet_offers
from markets.common.actors import TIMETABLE
from markets.common.calendar import flow_day
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.acknowledging import file_step
from markets.common.outbox import post_notices
from markets.common.quantities import to_decimal
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.queries import rulebook_on
from markets.timetable.rules.gates import Gate

NO_COVER = gettext_noop(
    "%(day)s, %(portfolio)s, period %(period)s: the offer lacks %(missing_eur)s € of cover."
)
FOUND = ("admitted_kw", "cut", "zone", "of_injection_portfolio")
ESTIMATE = "estimate_micro_eur"


def check_cet_offers(run: Run, gate: Gate) -> Commit:
    if not (offers := cut_at_gate(gate)):
        return lambda: {"offers": 0}

    def commit() -> dict[str, int]:
        lock_operators({offer.holder_id for offer in offers})
        # A suspension since the gate has revoked its operator's offers.
        revoked = AccountOffer.objects.filter(day=gate.day, superseded_at__gte=gate.at)
        gone = set(revoked.values_list("id", flat=True))
        standing = [offer for offer in offers if offer.pk not in gone]
        summary = _check_cover(standing, gate)
        AccountOffer.objects.bulk_create(
            standing, update_conflicts=True, unique_fields=["id"], update_fields=FOUND
        )
        post_exposure(Share.PCE, offer_postings(standing), Cause.CET_OFFERS, gate.at)
        enter_cet_offers(gate.day, map(_for_mgp, standing), gate.at)
        cuts = Counter(offer.holder_id for offer in standing if offer.cut)
        facts = {code: {"day": gate.day.isoformat(), "count": n} for code, n in cuts.items()}
        post_notices("accounts/cuts", gate.day.isoformat(), facts, gate.at)
        return {"offers": len(standing), "cut": cuts.total(), **summary}

    return commit


def cut_at_gate(gate: Gate) -> list[AccountOffer]:
    """The offers that stood, cut to their net positions and margins, and not saved."""
    offers = list(AccountOffer.objects.as_of(gate.at).filter(day=gate.day).order_by("id"))
    if offers:
        apply_cuts(offers, all_holdings(gate.day, gate.at), gate.day, gate.at)
    return offers


def of_case_c(offers: Sequence[AccountOffer], gate: Gate) -> dict[str, list[AccountOffer]]:
    """By holder."""
    every_account = rulebook_on(gate.day, gate.at).rules.pce.cct_on_every_account
    found = defaultdict(list)
    for offer in offers:
        if offer_bears_estimate(offer.account, offer.of_injection_portfolio, every_account):
            found[offer.holder_id].append(offer)
    return found


def reject_uncovered(
    offers: Sequence[AccountOffer], available_eur: Decimal, vat: Vat, estimate_micro_eur: int
) -> list[Fault]:
    """Of one holder's offers of case c. It saves nothing."""
    lacking_eur = without_cover(
        [Admission(offer.terms, offer.admitted_kw, None) for offer in offers],
        available_eur,
        -estimate_eur(1, estimate_micro_eur) * (1 + vat.purchase),
    )
    rejected = [offer for offer in offers if offer.pk in lacking_eur]
    for offer in rejected:
        offer.admitted_kw, offer.cut = np.zeros_like(offer.quantity_kw), Cut.COVER
    return [_no_cover(offer, lacking_eur[offer.pk]) for offer in rejected]


def _check_cover(offers: Sequence[AccountOffer], gate: Gate) -> dict[str, int]:
    """On the estimate of this instant, which the run's summary keeps for the audit."""
    case_c, estimate = of_case_c(offers, gate), estimates_on([gate.day]).get(gate.day)
    if not (case_c and estimate):
        return {}
    for holder, book in books_of(list(case_c), Share.PCE, flow_day(gate.at)).items():
        terms = book.capacity().available_eur(gate.day), book.terms.vat
        if faults := reject_uncovered(case_c[holder], *terms, estimate.estimate_micro_eur):
            days = [(gate.day, gate.day)]
            file_step(TIMETABLE, holder, fa.CET_OFFERS, gate.at, faults=faults, flow_days=days)
    return {ESTIMATE: estimate.estimate_micro_eur}


def _no_cover(offer: AccountOffer, lacking_eur: Decimal) -> Fault:
    facts: dict[str, str | int] = {
        "day": offer.day.isoformat(),
        "portfolio": offer.portfolio,
        "period": offer.first_period,
        "missing_eur": f"{up_to_cent(lacking_eur):f}",
    }
    return Fault("insufficient_guarantee", NO_COVER, facts)


def _for_mgp(offer: AccountOffer) -> CetOffer:
    ratio = offer.min_ratio_ppm
    return CetOffer(
        code=offer.code_in_mgp,
        operator=offer.holder_id,
        portfolio=offer.portfolio,
        side=offer.side,
        minutes=offer.minutes,
        periods=range(offer.first_period, offer.first_period + len(offer.admitted_kw)),
        quantities_kw=offer.admitted_kw.tolist(),
        price_cents=offer.price_micro_eur // MICRO_PER_CENT,
        min_ratio=None if ratio is None else to_decimal(ratio, RATIO_DECIMALS),
        received_at=offer.received_at,
    )
