"""Puts the PCE's figures into exposure lines. DTF 04 PCE, 4.4.1 and 4.4.2."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from guarantees.accounts.models import AccountOffer, AccountResult
from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.rules.accounts import Account
from guarantees.accounts.rules.cct import (
    CCT,
    OFFERS,
    POSITIONS,
    SOURCES,
    estimate_eur,
    estimated_kwh,
    offer_bears_estimate,
)
from guarantees.accounts.rules.offers import Admission
from guarantees.accounts.services.totals import Totals
from guarantees.cover.rules.weeks import Line, VatSide
from guarantees.cover.services.exposure import Posting
from markets.common.faults import gettext_noop
from markets.common.vocabulary import TradeSide

VAT_SIDES = {TradeSide.SELL: VatSide.SALE, TradeSide.BUY: VatSide.PURCHASE}
ESTIMATE_LABELS: Mapping[str, str] = {
    Account.INJECTION: gettext_noop("Estimated CCT, injection account"),
    Account.WITHDRAWAL: gettext_noop("Estimated CCT, withdrawal account"),
    Account.STORAGE: gettext_noop("Estimated CCT, storage account"),
    Account.BLANK: gettext_noop("Estimated CCT, blank account"),
}
CCT_LABELS: Mapping[str, str] = {
    Account.INJECTION: gettext_noop("CCT, injection account"),
    Account.WITHDRAWAL: gettext_noop("CCT, withdrawal account"),
    Account.STORAGE: gettext_noop("CCT, storage account"),
}
OFFERS_LABEL = gettext_noop("Estimated CCT, purchase offers on an injection portfolio")


def position_postings(totals: Totals) -> list[Posting]:
    """Cases a and b. `totals` holds all of an operator's accounts on each of its days."""
    estimates = estimates_on({key.day for key in totals})
    lines: dict[tuple[str, date], list[Line]] = {}
    for (operator, account, day), totals_kw in sorted(totals.items()):
        if estimate := estimates.get(day):
            energy_kwh = estimated_kwh(account, totals_kw, estimate.on_every_account)
            lines.setdefault((operator, day), []).extend(
                Line(
                    estimate_eur(kwh, estimate.estimate_micro_eur),
                    VAT_SIDES[direction],
                    ESTIMATE_LABELS[account],
                )
                for direction, kwh in energy_kwh.items()
                if kwh
            )
    return [Posting(*key, POSITIONS, posted) for key, posted in lines.items()]


def offer_postings(admitted: Iterable[AccountOffer]) -> list[Posting]:
    """Case c. `admitted` holds all of an operator's offers on each of its days."""
    offers = list(admitted)
    estimates = estimates_on({offer.day for offer in offers})
    energy_kwh: dict[tuple[str, date], dict[str, Decimal]] = defaultdict(
        lambda: defaultdict(Decimal)
    )
    for offer in offers:
        estimate = estimates.get(offer.day)
        if estimate and offer_bears_estimate(
            offer.account, offer.of_injection_portfolio, estimate.on_every_account
        ):
            admission = Admission(offer.terms, offer.admitted_kw, None)
            energy_kwh[offer.holder_id, offer.day][offer.portfolio] += admission.energy_kwh
    return [
        Posting(
            operator,
            day,
            OFFERS,
            [
                Line(
                    estimate_eur(kwh, estimates[day].estimate_micro_eur),
                    VatSide.PURCHASE,
                    OFFERS_LABEL,
                    portfolio,
                )
                for portfolio, kwh in sorted(by_portfolio.items())
                if kwh
            ],
        )
        for (operator, day), by_portfolio in energy_kwh.items()
    ]


def cct_postings(day: date, results: Iterable[AccountResult]) -> list[Posting]:
    """Cases i to iii. The CCT takes the place of the estimates."""
    lines: dict[str, list[Line]] = defaultdict(list)
    for result in results:
        amounts_eur = {
            VatSide.SALE: result.cct_on_sales_eur,
            VatSide.PURCHASE: result.cct_on_purchases_eur,
        }
        lines[result.operator_id] += [
            Line(eur, side, CCT_LABELS[result.account]) for side, eur in amounts_eur.items() if eur
        ]
    return [
        Posting(operator, day, source, posted if source == CCT else [])
        for operator, posted in lines.items()
        for source in SOURCES
    ]
