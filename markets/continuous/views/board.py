"""What the trading page shows of the books, for the portfolio and product that its URL names."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple
from urllib.parse import urlencode

from django.http import QueryDict

from markets.common.actors import Actor
from markets.common.quantities import PRICE_DECIMALS, to_decimal, to_mw
from markets.common.vocabulary import TradeSide
from markets.continuous import wording
from markets.continuous.queries.books import ZoneBook, books_from
from markets.continuous.rules.book import Level
from markets.continuous.rules.hours import Hours, Phase
from markets.continuous.rules.orders import Product
from markets.continuous.views.tables import lots
from markets.positions.queries import commercial_positions
from markets.registry.models import Zone
from markets.registry.queries.own import Portfolio, portfolios_of


class Quote(NamedTuple):
    price_micro_eur: int
    quantity: str
    # Of the page with a ticket that would take it, and all that is better.
    query: str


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


@dataclass
class Board:
    actor: Actor
    day: date
    hours: Hours
    asked: QueryDict

    @cached_property
    def portfolios(self) -> list[Portfolio]:
        held = portfolios_of(self.actor, self.day) if self.actor.operator else []
        return [portfolio for portfolio in held if portfolio.holder == self.actor.operator]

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
        return list(Zone.objects.values_list("code", flat=True))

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
        """Those that are still to close; once none is, all."""
        products = self.hours.products(self.minutes)
        return [p for p in products if self.hours.phase(p) is not Phase.CLOSED] or products

    @cached_property
    def named(self) -> Product:
        products, period = self.hours.products(self.minutes), self.asked.get("period")
        return next((each for each in products if str(each.period) == period), self.products[0])

    @cached_property
    def product(self) -> Product:
        """Once the one that is named has closed, the next that is still to close."""
        return self.named if self.named in self.products else self.products[0]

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
        positions_kw = [self._position_kw[quarter] for quarter in product.quarters]
        return Row(
            book,
            wording.product_label(self.day, product),
            self._query(**product._asdict()),
            self._quotes(product, book.bids, TradeSide.SELL),
            self._quotes(product, book.asks, TradeSide.BUY),
            " … ".join(map(lots, sorted({min(positions_kw), max(positions_kw)}))),
        )

    def _quotes(self, product: Product, levels: list[Level], taker: TradeSide) -> list[Quote]:
        quotes, total_kw = [], 0
        for price_micro_eur, quantity_kw in levels:
            total_kw += quantity_kw
            query = self._query(
                **product._asdict(),
                side=taker,
                quantity_mw=f"{to_mw(total_kw):.1f}",
                price=f"{to_decimal(price_micro_eur, PRICE_DECIMALS):.2f}",
            )
            quotes.append(Quote(price_micro_eur, lots(quantity_kw), query))
        return quotes

    def _query(self, **more: object) -> str:
        place = {"portfolio": self.portfolio.code} if self.portfolio else {"zone": self.zone}
        return urlencode(place | more)
