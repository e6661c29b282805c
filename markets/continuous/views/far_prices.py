"""The question that the portal asks before it enters an order far from the book."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext

from markets.common.portal.formats import price
from markets.common.quantities import EMPTY
from markets.continuous import wording
from markets.continuous.queries.books import books_from
from markets.continuous.rules.distance import far_from
from markets.continuous.rules.hours import Hours, Phase
from markets.continuous.rules.orders import Product
from markets.positions.prices import prices_of

# The name of the button that says yes.
CONFIRMS = "far_price"


class Question(NamedTuple):
    text: str
    # The button's value. It confirms this price for these products, and no other.
    terms: str


def question_about(
    asked_micro_eur: int,
    products: Sequence[Product],
    zone: str,
    day: date,
    hours: Hours,
    posted: QueryDict,
) -> Question | None:
    """An empty book is measured by the zone's MGP price."""
    terms = f"{asked_micro_eur} {products[0].minutes} {products[0].period} {len(products)}"
    if posted.get(CONFIRMS) == terms:
        return None
    # The others will be refused, so there is nothing to ask.
    known = set(hours.products(products[0].minutes)) if products[0].minutes in hours.lengths else ()
    tradable = [each for each in products if each in known and hours.phase(each) is Phase.OPEN]
    day_ahead = prices_of(day).get(zone)
    for book in books_from(zone, day, hours, tradable):
        references = [price_micro_eur for price_micro_eur, _ in (*book.bids[:1], *book.asks[:1])]
        if book.last_price_micro_eur is not None:
            references.append(book.last_price_micro_eur)
        text = gettext("%(asked)s €/MWh is far from the book of %(delivery)s, at %(nearest)s.")
        if not references and day_ahead is not None:
            references = [int(day_ahead[q]) for q in book.product.quarters if day_ahead[q] != EMPTY]
            text = gettext("%(asked)s €/MWh is far from MGP's price for %(delivery)s, %(nearest)s.")
        if (nearest := far_from(asked_micro_eur, references)) is not None:
            facts = {"asked": price(asked_micro_eur), "nearest": price(nearest)}
            delivery = wording.product_label(day, book.product)
            return Question(text % {**facts, "delivery": delivery}, terms)
    return None
