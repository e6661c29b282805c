"""The portfolio and the product that the trading page's URL names, and their books as data."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple
from urllib.parse import urlencode

from django.http import QueryDict
from django.utils.html import format_html
from django.utils.safestring import SafeString

from markets.common.actors import Actor
from markets.common.vocabulary import TradeSide
from markets.continuous import wording
from markets.continuous.queries.books import ZoneBook, books_from
from markets.continuous.rules.hours import Hours, Phase
from markets.continuous.rules.orders import Product
from markets.continuous.views.book_rows import Quote, position_label, quotes_of
from markets.positions.queries import commercial_positions
from markets.registry.models import Zone
from markets.registry.queries.own import Portfolio, portfolios_of


class Row(NamedTuple):
    book: ZoneBook
    delivery: str
    query: str
    bids: list[Quote]
    asks: list[Quote]
    position: str

    @property
    def phase(self) -> str:
        return str(wording.PHASES[self.book.phase])


def held_portfolios(actor: Actor, day: date) -> list[Portfolio]:
    seen = portfolios_of(actor, day) if actor.operator else []
    return [portfolio for portfolio in seen if portfolio.holder == actor.operator]


def zone_codes() -> list[str]:
    return list(Zone.objects.values_list("code", flat=True))


def still_to_close(hours: Hours, minutes: int) -> list[Product]:
    """Once none is, all."""
    products = hours.products(minutes)
    return [product for product in products if hours.phase(product) is not Phase.CLOSED] or products


@lru_cache(20_000)
def _option(code: str, zone: str, is_chosen: bool) -> str:
    selected = SafeString(" selected" if is_chosen else "")
    return format_html('<option value="{0}"{2}>{0} · {1}</option>', code, zone, selected)


@dataclass
class Board:
    actor: Actor
    day: date
    hours: Hours
    asked: QueryDict

    @cached_property
    def portfolios(self) -> list[Portfolio]:
        return held_portfolios(self.actor, self.day)

    @property
    def portfolio_options(self) -> SafeString:
        """A template's loop would take too long over hundreds."""
        chosen = self.portfolio
        return SafeString("".join(_option(p.code, p.zone, p is chosen) for p in self.portfolios))

    @cached_property
    def portfolio(self) -> Portfolio | None:
        named = [each for each in self.portfolios if each.code == self.asked.get("portfolio")]
        return next(iter(named or self.portfolios), None)

    @property
    def is_foreign(self) -> bool:
        """Whether the URL names a portfolio that the operator doesn't hold."""
        return self.asked.get("portfolio") not in (None, self.portfolio and self.portfolio.code)

    @cached_property
    def zones(self) -> list[str]:
        return zone_codes()

    @cached_property
    def zone(self) -> str:
        if self.portfolio:
            return self.portfolio.zone
        return next((zone for zone in self.zones if zone == self.asked.get("zone")), self.zones[0])

    @cached_property
    def minutes(self) -> int:
        lengths = self.hours.lengths
        return next(
            (each for each in lengths if str(each) == self.asked.get("minutes")), lengths[0]
        )

    @cached_property
    def lengths(self) -> list[tuple[int, str, str]]:
        return [(m, str(wording.LENGTHS[m]), self._query(minutes=m)) for m in self.hours.lengths]

    @cached_property
    def products(self) -> list[Product]:
        return still_to_close(self.hours, self.minutes)

    @cached_property
    def named(self) -> Product:
        products, period = self.hours.products(self.minutes), self.asked.get("period")
        return next((each for each in products if str(each.period) == period), self.products[0])

    @cached_property
    def product(self) -> Product:
        """Once the one that is named has closed, the next that is still to close."""
        return self.named if self.named in self.products else self.products[0]

    @property
    def query(self) -> str:
        """Of the page as it stands."""
        return self._query(**self.product._asdict())

    @property
    def closed_delivery(self) -> str:
        """Of the product from which the page has moved on."""
        return "" if self.named == self.product else wording.product_label(self.day, self.named)

    @cached_property
    def rows(self) -> list[Row]:
        books = books_from(self.zone, self.day, self.hours, self.products, depth=1)
        return [self._row(book) for book in books]

    @cached_property
    def chosen(self) -> Row:
        return self._row(books_from(self.zone, self.day, self.hours, [self.product])[0])

    @cached_property
    def _position_kw(self) -> list[int]:
        codes = [self.portfolio.code] if self.portfolio else []
        return commercial_positions(self.day, codes).sum(axis=0).tolist()

    def _row(self, book: ZoneBook) -> Row:
        product = book.product
        place = self._query()
        return Row(
            book,
            wording.product_label(self.day, product),
            self._query(**product._asdict()),
            quotes_of(product, book.bids, TradeSide.SELL, place),
            quotes_of(product, book.asks, TradeSide.BUY, place),
            position_label([self._position_kw[quarter] for quarter in product.quarters]),
        )

    def _query(self, **more: object) -> str:
        place = {"portfolio": self.portfolio.code} if self.portfolio else {"zone": self.zone}
        return urlencode(place | more)
