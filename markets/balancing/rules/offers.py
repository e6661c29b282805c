"""Validation ("Validazione offerta MSD"): a breach refuses an hour, or is corrected and shown."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from markets.balancing.rules.notices import notice, price_text, repriced
from markets.balancing.rules.values import (
    STEP_SCOPES,
    Market,
    Notice,
    Offer,
    Scope,
    Unit,
    Validation,
)
from markets.common.quantities import MAX_KW
from markets.common.vocabulary import TradeSide

# Far above any real offer, and far below what the selection charges for an unmet need.
MAX_PRICE_CENTS = 10_000_00
MAX_START_PRICE_CENTS = 10_000_000_00


def validate_offers(unit: Unit, market: Market, offers: Iterable[Offer]) -> Validation:
    """A unit's offers for some hours of a day. Each hour is taken or refused as a whole."""
    taken: list[Offer] = []
    refusals: list[Notice] = []
    corrections: list[Notice] = []
    for hour, offered in sorted(by_hour(offers).items()):
        if breaches := list(_breaches(unit, market, hour, offered)):
            refusals += breaches
        else:
            taken += _below_sales(_in_order(offered, corrections), corrections)
    taken = _one_start_price(unit, taken, corrections)
    return Validation(tuple(taken), tuple(refusals), tuple(corrections))


def by_hour(offers: Iterable[Offer]) -> dict[int, list[Offer]]:
    """Within an hour, steps come in their order."""
    hours = defaultdict(list)
    for offer in sorted(offers, key=lambda offer: (offer.scope, offer.purpose)):
        hours[offer.hour].append(offer)
    return dict(hours)


def start_price_cents(offers: Iterable[Offer]) -> int | None:
    return min((offer.price_cents for offer in offers if offer.scope == Scope.AC), default=None)


def _breaches(unit: Unit, market: Market, hour: int, offers: list[Offer]) -> Iterator[Notice]:
    if not 1 <= hour <= len(unit.technical):
        yield notice("no_such_hour", hour)
        return
    for offer in offers:
        yield from _breaches_of_one(market, offer)
    counts = Counter((offer.scope, offer.purpose) for offer in offers)
    yield from (notice("offered_twice", hour, *key) for key, count in counts.items() if count > 1)

    for purpose in TradeSide:
        step_count = max(
            (place for place, scope in enumerate(STEP_SCOPES, 1) if counts[scope, purpose]),
            default=1,
        )
        required = list(STEP_SCOPES[:step_count])
        if unit.technical[hour - 1].pmin_kw > 0:
            required.append(Scope.AS)
        if any(offer.scope == Scope.RS for offer in offers):
            required.append(Scope.RS)
        for scope in required:
            if not counts[scope, purpose]:
                yield notice("offer_missing", hour, scope, purpose)
    if unit.is_slow and not counts[Scope.AC, TradeSide.SELL]:
        yield notice("start_up_missing", hour, Scope.AC, TradeSide.SELL)


def _breaches_of_one(market: Market, offer: Offer) -> Iterator[Notice]:
    place = offer.hour, offer.scope, offer.purpose
    highest_cents = MAX_START_PRICE_CENTS if offer.scope == Scope.AC else MAX_PRICE_CENTS
    if offer.scope == Scope.GR4 and market == Market.MSD:
        yield notice("step_only_on_mb", *place)
    if offer.scope == Scope.AC and offer.purpose == TradeSide.BUY:
        yield notice("start_up_is_a_sale", *place)
    if not 0 <= offer.quantity_kw <= MAX_KW:
        yield notice("quantity_out_of_range", *place)
    if not 0 <= offer.price_cents <= highest_cents:
        yield notice("price_out_of_range", *place, highest=price_text(highest_cents))


def _in_order(offers: list[Offer], corrections: list[Notice]) -> list[Offer]:
    """A step out of order takes the price of the one before it."""
    previous_cents: dict[TradeSide, int] = {}
    ordered = []
    for offer in offers:
        price_cents = offer.price_cents
        if offer.scope in STEP_SCOPES:
            further = max if offer.purpose == TradeSide.SELL else min
            price_cents = further(price_cents, previous_cents.get(offer.purpose, price_cents))
            previous_cents[offer.purpose] = price_cents
        ordered.append(repriced(offer, price_cents, "steps_out_of_order", corrections))
    return ordered


def _below_sales(offers: list[Offer], corrections: list[Notice]) -> list[Offer]:
    lowest_cents = min(
        offer.price_cents
        for offer in offers
        if offer.purpose == TradeSide.SELL and offer.scope != Scope.AC
    )
    return [
        repriced(offer, min(offer.price_cents, lowest_cents), "purchase_above_sale", corrections)
        if offer.purpose == TradeSide.BUY
        else offer
        for offer in offers
    ]


def _one_start_price(unit: Unit, offers: list[Offer], corrections: list[Notice]) -> list[Offer]:
    """Accensione is the lowest price offered, held to the cap."""
    lowest_cents = start_price_cents(offers)
    if lowest_cents is None:
        return offers
    if not unit.is_slow:
        corrections += (
            notice("start_up_not_presented", offer.hour, offer.scope, offer.purpose)
            for offer in offers
            if offer.scope == Scope.AC
        )
        return [offer for offer in offers if offer.scope != Scope.AC]
    code = "start_up_above_cap" if lowest_cents > unit.start_cap_cents else "start_up_not_uniform"
    price_cents = min(lowest_cents, unit.start_cap_cents)
    return [
        repriced(offer, price_cents, code, corrections) if offer.scope == Scope.AC else offer
        for offer in offers
    ]
