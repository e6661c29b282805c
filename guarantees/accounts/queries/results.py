"""What MGP's results mean for the accounts: the CCT and programme imbalance. DTF 04 PCE, 4.4.2."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from guarantees.accounts.models import AccountDay, AccountOffer, AccountResult, SettledDay
from guarantees.accounts.rules import cct
from guarantees.accounts.rules.accounts import QUARTERS_PER_HOUR
from guarantees.accounts.rules.offers import accepted_at
from guarantees.accounts.rules.positions import Total
from guarantees.cover.rules.weeks import ZERO
from markets.auctions.queries.cet import accepted_cet_kw
from markets.auctions.queries.sessions import is_imported
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.quantities import EMPTY, Integers, empty_series, to_mw
from markets.common.vocabulary import GEOGRAPHIC_ZONES, TradeSide
from markets.positions.cover import Settlement
from markets.positions.gme.queries import imported_volumes
from markets.positions.models import DAY_AHEAD_SESSION, PUN_INDEX, Trade
from markets.positions.prices import prices_of
from markets.registry.queries.fleet import all_units
from markets.timetable.queries import rulebook_on

# The name under which programme imbalance weighs on the cover for MGP and MI.
IMBALANCE_SESSION = "PCE"


class Outcome(NamedTuple):
    """Rows as they should be, not yet saved."""

    settled: SettledDay
    offers: list[AccountOffer]
    results: list[AccountResult]
    imbalances: list[Settlement]


def outcome_of(day: date) -> Outcome:
    """From MGP's results as they stand, corrections included."""
    prices = prices_of(day)
    pun = prices.get(PUN_INDEX, empty_series(period_count(day)))
    spreads = {zone: cct.spread(zonal, pun) for zone, zonal in prices.items()}
    offers = _with_acceptance(day, prices if is_imported(day, DAY_AHEAD_SESSION) else {})
    results = _results(day, offers, spreads, pun)
    settled = SettledDay(day, *_traded_spread(day, spreads))
    return Outcome(settled, offers, results, _imbalances(day, results))


def _results(
    day: date, accepted: Iterable[AccountOffer], spreads: Mapping[str, Integers], pun: Integers
) -> list[AccountResult]:
    every_account = rulebook_on(day).rules.pce.cct_on_every_account
    offers = defaultdict(list)
    for offer in accepted:
        offers[offer.holder_id, offer.account].append(offer)
    results = []
    for position in AccountDay.objects.filter(day=day):
        accepted_kw = np.zeros_like(pun)
        cct_eur = dict.fromkeys(TradeSide, ZERO)
        for offer in offers[position.operator_id, position.account]:
            terms = offer.terms
            quarters_kw = offer.accepted_quarters_kw
            accepted_kw[terms.quarters] += quarters_kw * terms.direction.sign
            if offer.zone in spreads and cct.offer_bears_cct(
                offer.account, terms.direction, offer.of_injection_portfolio, every_account
            ):
                spread = spreads[offer.zone][terms.quarters]
                cct_eur[terms.direction] += cct.cct_eur(terms.direction, quarters_kw, spread)
        imbalance_kw = cct.programme_imbalance(position.totals_kw[Total.CONFIRMED], accepted_kw)
        results.append(
            AccountResult(
                operator_id=position.operator_id,
                account=position.account,
                day=day,
                accepted_kw=accepted_kw,
                imbalance_kw=imbalance_kw,
                cct_on_sales_eur=cct_eur[TradeSide.SELL],
                cct_on_purchases_eur=cct_eur[TradeSide.BUY],
                imbalance_bought_eur=cct.value_eur(np.minimum(imbalance_kw, 0), pun),
                imbalance_sold_eur=cct.value_eur(np.maximum(imbalance_kw, 0), pun),
            )
        )
    return results


def _with_acceptance(day: date, real_prices: Mapping[str, Integers]) -> list[AccountOffer]:
    offers = list(AccountOffer.objects.current().filter(day=day, admitted_kw__isnull=False))
    taken_kw = accepted_cet_kw(day) if offers else {}
    none_kw = np.zeros(period_count(day), dtype=np.int64)
    for offer in offers:
        if offer.zone in real_prices:
            offer.accepted_kw = accepted_at(offer.terms, offer.admitted_kw, real_prices[offer.zone])
        else:
            quarters_kw = taken_kw.get((offer.holder_id, offer.code_in_mgp), none_kw)
            offer.accepted_kw = quarters_kw[offer.terms.quarters][:: offer.terms.width]
    return offers


def _imbalances(day: date, results: Iterable[AccountResult]) -> list[Settlement]:
    bought_eur: dict[str, Decimal] = defaultdict(Decimal)
    sold_eur: dict[str, Decimal] = defaultdict(Decimal)
    for result in results:
        if result.imbalance_kw.any():
            bought_eur[result.operator_id] += result.imbalance_bought_eur
            sold_eur[result.operator_id] += result.imbalance_sold_eur
    return [
        Settlement(code, day, IMBALANCE_SESSION, bought_eur[code], sold_eur[code])
        for code in sorted(bought_eur)
    ]


def _traded_spread(day: date, spreads: Mapping[str, Integers]) -> tuple[Decimal, Decimal]:
    """MGP's sales and purchases times their zone's unsigned gap to the PUN Index, and their MWh."""
    if not spreads:
        return ZERO, ZERO
    volumes_kw = _real_volumes(day) if is_imported(day, DAY_AHEAD_SESSION) else _volumes(day)
    spread_eur, volume_mwh = ZERO, ZERO
    for zone in spreads.keys() & volumes_kw.keys():
        known = spreads[zone] != EMPTY
        spread_eur += cct.value_eur(volumes_kw[zone][known], np.abs(spreads[zone][known]))
        volume_mwh += to_mw(volumes_kw[zone][known].sum()) / QUARTERS_PER_HOUR
    return spread_eur, volume_mwh


def _real_volumes(day: date) -> dict[str, Integers]:
    """Imported trades are only some desks'. Without GME's volumes, each zone counts 1 MW."""
    alike = dict.fromkeys(GEOGRAPHIC_ZONES, np.full(period_count(day), 1000))
    return imported_volumes(day) or alike


def _volumes(day: date) -> dict[str, Integers]:
    zone_of = {unit.portfolio: unit.zone for unit in all_units(day)}
    volumes_kw = {zone: np.zeros(period_count(day), np.int64) for zone in set(zone_of.values())}
    standing = Trade.objects.filter(
        session__day=day, session__name=DAY_AHEAD_SESSION, reverses=None, reversal=None
    )
    columns = ("portfolio", "minutes", "first_period", "quantity_kw")
    for portfolio, minutes, first_period, quantity_kw in standing.values_list(*columns):
        if portfolio in zone_of:
            width = minutes // QUARTER_MINUTES
            start = (first_period - 1) * width
            quarters_kw = np.abs(quantity_kw).repeat(width)
            volumes_kw[zone_of[portfolio]][start : start + len(quarters_kw)] += quarters_kw
    return volumes_kw
