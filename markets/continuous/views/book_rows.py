"""The rows of the books, as HTML. Each is written once for its figures, and shared by all pages.

Templates would take ten times as long. A page fills in what is its own: the portfolio or zone that
its links keep, and its position.
"""

from datetime import date
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple
from urllib.parse import urlencode

from django.utils.html import escape, format_html
from django.utils.translation import gettext

from markets.common.calendar import clock_label
from markets.common.portal.formats import price
from markets.common.quantities import PRICE_DECIMALS, to_decimal, to_mw
from markets.common.vocabulary import TradeSide
from markets.continuous import wording
from markets.continuous.queries.books import ZoneBook
from markets.continuous.rules.book import Level
from markets.continuous.rules.hours import Phase
from markets.continuous.rules.orders import Product
from markets.continuous.views.tables import lots

# Where a link names its page's portfolio or zone. Escaped text never holds it.
PLACE = "<place>"
# Two days of 120 products, in seven zones and two languages.
ROWS_KEPT = 4096


class Quote(NamedTuple):
    price_micro_eur: int
    quantity: str
    # Of the page with a ticket that would take it, and all that is better.
    query: str


def quotes_of(product: Product, levels: list[Level], taker: TradeSide, place: str) -> list[Quote]:
    quotes, total_kw = [], 0
    for price_micro_eur, quantity_kw in levels:
        total_kw += quantity_kw
        ticket = {
            "side": taker,
            "quantity_mw": f"{to_mw(total_kw):.1f}",
            "price": f"{to_decimal(price_micro_eur, PRICE_DECIMALS):.2f}",
        }
        query = f"{query_of(place, product)}&{urlencode(ticket)}"
        quotes.append(Quote(price_micro_eur, lots(quantity_kw), query))
    return quotes


def query_of(place: str, product: Product) -> str:
    return f"{place}&minutes={product.minutes}&period={product.period}"


def position_label(positions_kw: list[int]) -> str:
    """Of a product's quarter-hours: one figure, or the least and the most."""
    return " … ".join(map(lots, sorted({min(positions_kw), max(positions_kw)})))


# These take the active language, since finding it out costs more than the rest.


@lru_cache(ROWS_KEPT)
def position_cell(least_kw: int, most_kw: int, language: str) -> str:
    return f'<td class="number">{position_label([least_kw, most_kw])}</td>'


def product_cells(day: date, book: ZoneBook, language: str) -> tuple[str, str]:
    """Those before the position, and the one after it."""
    return _product_cells(day, _hashable(book), language)


def ladder_rows(book: ZoneBook, language: str) -> str:
    return _ladder_rows(_hashable(book), language)


def _hashable(book: ZoneBook) -> tuple:
    return *book[:3], tuple(book.bids), tuple(book.asks), book.last_price_micro_eur


@lru_cache(ROWS_KEPT)
def _product_cells(day: date, figures: tuple, language: str) -> tuple[str, str]:
    book = ZoneBook(*figures)
    product, period = book.product, book.product.period
    bid, ask = next(iter(_levels(book)), (None, None))
    before = (
        f'<th scope="row"><a id="product-{period}" href="?{_link(query_of(PLACE, product))}">'
        f'{wording.product_label(day, product)}</a> <span class="muted">{period}</span></th>'
        f"{_quote_cells(bid, ask, str(period))}"
        f'<td class="number">{price(book.last_price_micro_eur)}</td>'
    )
    if book.phase is Phase.OPEN:
        return before, f"<td>{clock_label(book.closes_at)}</td>"
    return before, format_html(
        '<td><span class="badge quiet">{}</span></td>', wording.PHASES[book.phase]
    )


@lru_cache(ROWS_KEPT)
def _ladder_rows(figures: tuple, language: str) -> str:
    rows = "".join(
        f"<tr>{_quote_cells(bid, ask, f'level-{number}')}</tr>"
        for number, (bid, ask) in enumerate(_levels(ZoneBook(*figures)), 1)
    )
    nothing = escape(gettext("No order is in reach."))
    return rows or f'<tr><td colspan="4" class="empty">{nothing}</td></tr>'


def _levels(book: ZoneBook) -> list[tuple[Quote | None, Quote | None]]:
    bids = quotes_of(book.product, book.bids, TradeSide.SELL, PLACE)
    return list(zip_longest(bids, quotes_of(book.product, book.asks, TradeSide.BUY, PLACE)))


def _quote_cells(bid: Quote | None, ask: Quote | None, key: str) -> str:
    return (
        f'<td class="number">{bid.quantity if bid else ""}</td>'
        f"{_price_cell(bid, 'bid', key)}{_price_cell(ask, 'ask', key)}"
        f'<td class="number">{ask.quantity if ask else ""}</td>'
    )


def _price_cell(quote: Quote | None, side: str, key: str) -> str:
    if not quote:
        return f'<td class="number {side}"></td>'
    link = f'<a id="{side}-{key}" href="?{_link(quote.query)}">{price(quote.price_micro_eur)}</a>'
    return f'<td class="number {side}">{link}</td>'


def _link(query: str) -> str:
    return query.replace("&", "&amp;")
