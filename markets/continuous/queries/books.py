"""The books as they can be reached from a zone, without names, and the feed of their changes."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple
from weakref import WeakKeyDictionary

from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.cells import shown
from markets.continuous.models import Fill, Order
from markets.continuous.queries.log import live_market
from markets.continuous.queries.own import fills_of, orders_of
from markets.continuous.rules.book import Level
from markets.continuous.rules.hours import Hours, Phase
from markets.continuous.rules.market import Market
from markets.continuous.rules.orders import Product
from markets.registry.models import Zone

DEPTH = 10
EVENTS_PER_ANSWER = 1000

_kept: WeakKeyDictionary[Market, dict[tuple, tuple[int, list[list[Level]]]]] = WeakKeyDictionary()


class ZoneBook(NamedTuple):
    product: Product
    phase: Phase
    closes_at: datetime
    bids: list[Level]
    asks: list[Level]
    last_price_micro_eur: int | None


class Feed(NamedTuple):
    sequence: int
    more: bool
    books: list[ZoneBook]
    orders: list[Order]
    trades: list[Fill]


def books_from(
    zone: str, day: date, hours: Hours, products: Iterable[Product], depth: int = DEPTH
) -> list[ZoneBook]:
    require_zone(zone)
    with live_market(day) as market:
        return [book_in(market, zone, hours, product, depth) for product in products]


def feed_of(actor: Actor, zone: str, day: date, hours: Hours, after: int, depth: int) -> Feed:
    """All that the events after this one changed. A book comes whole, as it now stands."""
    require_zone(zone)
    with live_market(day) as market:
        last = market.sequence
        changed = [book.product for book in market.engine.books.values()]
        changed = sorted(product for product in changed if market.changed_after(product, after))
        books = [book_in(market, zone, hours, product, depth) for product in changed]
    require_in_log(after, last)
    upto = min(last, after + EVENTS_PER_ANSWER)
    return Feed(upto, upto < last, books, *own_changes(actor, day, after, upto))


def own_changes(actor: Actor, day: date, after: int, upto: int) -> tuple[list[Order], list[Fill]]:
    """An order that has changed again since `upto` comes with those later events."""
    span = {"sequence__gt": after, "sequence__lte": upto}
    orders = orders_of(actor).filter(day=day, **span).order_by("sequence", "pk")
    fills = fills_of(actor, day).filter(order__sequence__gt=after, **span).order_by("pk")
    return list(orders), list(fills)


def book_in(market: Market, zone: str, hours: Hours, product: Product, depth: int) -> ZoneBook:
    phase = hours.phase(product)
    bids, asks = _levels(market, zone, product, depth) if phase is Phase.OPEN else ([], [])
    last_price = market.last_price_micro_eur.get(product)
    return ZoneBook(product, phase, hours.closes_at(product), bids, asks, last_price)


def _levels(market: Market, zone: str, product: Product, depth: int) -> list[list[Level]]:
    """Both sides. They are worked out once for each change, at the depths that pages show."""
    kept, key, version = (
        _kept.setdefault(market, {}),
        (zone, product, depth),
        market.last_change(product),
    )
    if key in kept and kept[key][0] == version:
        return kept[key][1]
    sides = [market.levels(product, zone, is_buy, depth) for is_buy in (True, False)]
    if depth in (1, DEPTH):
        kept[key] = version, sides
    return sides


def require_in_log(after: int, last: int) -> None:
    if after > last:
        message = gettext_noop("The log of that day ends at %(last)s.")
        raise Refused(Fault("out_of_range", message, {"last": last}, column="after"))


def require_zone(zone: str) -> None:
    if not Zone.objects.filter(code=zone).exists():
        message = gettext_noop("“%(value)s” is unknown.")
        raise Refused(Fault("unknown_code", message, {"value": shown(zone)}, column="zone"))
