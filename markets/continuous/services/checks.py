"""The checks at entry: the portfolio's margins, then the operator's booked cover."""

from collections.abc import Mapping
from decimal import ROUND_DOWN, ROUND_UP

from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import CENT, mw_text
from markets.common.vocabulary import TradeSide
from markets.continuous.models import Booking
from markets.continuous.queries.rooms import Room
from markets.continuous.rules.exposure import Exposure
from markets.continuous.rules.orders import Order, Terms

OVER_MARGIN, OVER_COVER = "over_margin", "over_cover"


class Checks:
    """For one operator's orders on these portfolios, under the flow day's lock."""

    def __init__(self, portfolios: Mapping[str, Room], booking: Booking, taken: Exposure) -> None:
        self.portfolios = portfolios
        self._booking = booking
        self._taken = taken
        self._pending = Exposure()

    def reserve(self, terms: Terms) -> Fault | None:
        """For an order of a basket: one that fits counts against those after it."""
        fault = self._fault(terms, terms.quantity_kw, terms.price_micro_eur)
        if not fault:
            self._pending.add_open(terms, terms.quantity_kw, terms.price_micro_eur)
        return fault

    def fault_in_standing(self, order: Order, left_kw: int, price_micro_eur: int) -> Fault | None:
        """For an order that is to stand in the book like this, in place of what it is now."""
        self._pending = Exposure()
        if order.place:
            self._pending.add_open(order.terms, order.left_kw, order.price_micro_eur, sign=-1)
        return self._fault(order.terms, left_kw, price_micro_eur)

    def _fault(self, terms: Terms, power_kw: int, price_micro_eur: int) -> Fault | None:
        return self._over_margin(terms, power_kw) or self._over_cover(
            terms, power_kw, price_micro_eur
        )

    def room_kw(self, terms: Terms) -> int:
        """What the margins leave for an order of this portfolio, side and product."""
        code, side = terms.portfolio, terms.side
        room = self.portfolios[code]
        margin_kw = room.sell_kw if side is TradeSide.SELL else room.buy_kw
        return min(
            int(margin_kw[quarter])
            - self._taken.taken_kw(code, side, quarter)
            - self._pending.taken_kw(code, side, quarter)
            for quarter in terms.product.quarters
        )

    def _over_margin(self, terms: Terms, power_kw: int) -> Fault | None:
        code, room_kw = terms.portfolio, self.room_kw(terms)
        if power_kw <= room_kw:
            return None
        message = gettext_noop(
            "After its position and its open orders, the margins of %(portfolio)s leave "
            "%(room)s MW on this side in period %(period)s."
        )
        facts = {"portfolio": code, "room": mw_text(max(0, room_kw)), "period": str(terms.period)}
        return Fault(OVER_MARGIN, message, facts, column="quantity_mw")

    def _over_cover(self, terms: Terms, power_kw: int, price_micro_eur: int) -> Fault | None:
        alone = Exposure()
        alone.add_open(terms, power_kw, price_micro_eur)
        needed_eur, taken_eur, pending_eur = (
            exposure.cover_eur(terms.operator, *self._booking.vat_rates)
            for exposure in (alone, self._taken, self._pending)
        )
        free_eur = self._booking.amount_eur - taken_eur - pending_eur
        if not needed_eur or needed_eur <= free_eur:
            return None
        if not self._booking.amount_cents:
            message = gettext_noop("The order can cost money: book cover for this flow day first.")
            return Fault(OVER_COVER, message)
        message = gettext_noop(
            "The order needs %(needed)s € of cover, and %(free)s € of what is booked are free."
        )
        facts = {
            "needed": str(needed_eur.quantize(CENT, ROUND_UP)),
            "free": str(free_eur.quantize(CENT, ROUND_DOWN)),
        }
        return Fault(OVER_COVER, message, facts)
