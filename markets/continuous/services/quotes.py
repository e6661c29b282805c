"""Prices a basket on the books as they stand. It enters nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_UP, Decimal
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from markets.common.actors import Actor
from markets.common.quantities import CENT, to_cents, to_mwh
from markets.common.vocabulary import TradeSide
from markets.continuous.queries.conditions import is_in_good_standing, session_on
from markets.continuous.queries.log import live_market
from markets.continuous.queries.own import in_use_eur, standing_booking
from markets.continuous.queries.rooms import rooms_of, units_held
from markets.continuous.rules.exposure import Exposure, to_euros
from markets.continuous.rules.hours import Phase
from markets.continuous.rules.market import Market
from markets.continuous.rules.orders import LOT_KW, MOST_TRADES, Execution, Product, Terms
from markets.continuous.rules.walk import Obstacle, Step, walk
from markets.continuous.services.checks import Checks
from markets.continuous.services.orders import LARGEST_BASKET
from markets.continuous.services.trading import keep_time
from markets.continuous.services.validity import Ticket
from markets.positions.cover import cover


class Want(NamedTuple):
    """Whole lots, on a portfolio that the operator holds."""

    portfolio: str
    side: TradeSide
    minutes: int
    period: int
    quantity_kw: int


@dataclass(frozen=True)
class Line:
    want: Want
    step: Step

    @property
    def quantity_kw(self) -> int:
        return self.step.order.quantity_kw if self.step.order else 0

    @property
    def worst_micro_eur(self) -> int | None:
        return self.step.order.price_micro_eur if self.step.order else None

    @property
    def amount_eur(self) -> Decimal:
        return to_cents(to_euros(self.step.proceeds))

    @property
    def ticket(self) -> Ticket:
        """For a line of which something trades."""
        portfolio, side, minutes, period, _ = self.want
        price = self.worst_micro_eur or 0
        return Ticket(portfolio, side, minutes, period, self.quantity_kw, price, Execution.IOC)


@dataclass(frozen=True)
class Quote:
    lines: list[Line]
    # What its orders need at their limits, VAT included, and what is free of the booked cover.
    cover_eur: Decimal
    free_cover_eur: Decimal

    @cached_property
    def trading(self) -> list[Line]:
        return [line for line in self.lines if line.quantity_kw]

    @property
    def wanted_mwh(self) -> Decimal:
        return energy_mwh((line.want.quantity_kw, line.want.minutes) for line in self.lines)

    @property
    def energy_mwh(self) -> Decimal:
        return energy_mwh((line.quantity_kw, line.want.minutes) for line in self.lines)

    @property
    def amount_eur(self) -> Decimal:
        """What it brings in, before VAT. Negative where it costs."""
        return to_cents(to_euros(sum(line.step.proceeds for line in self.lines)))

    @property
    def lowest_sale_micro_eur(self) -> int | None:
        return min(self._limits(TradeSide.SELL), default=None)

    @property
    def highest_purchase_micro_eur(self) -> int | None:
        return max(self._limits(TradeSide.BUY), default=None)

    @property
    def lacking_cover_eur(self) -> Decimal:
        lacking_eur = self.cover_eur - self.free_cover_eur
        return lacking_eur if self.cover_eur and lacking_eur > 0 else Decimal("0.00")

    def _limits(self, side: TradeSide) -> list[int]:
        return [line.ticket.price_micro_eur for line in self.trading if line.want.side is side]


def energy_mwh(kw_and_minutes: Iterable[tuple[int, int]]) -> Decimal:
    """Of whole lots, which always come to whole kWh."""
    return to_mwh(sum(kw * minutes for kw, minutes in kw_and_minutes))


def quote_baskets(actor: Actor, day: date, baskets: Sequence[Sequence[Want]]) -> list[Quote]:
    """Each as if it alone were sent. A basket wants each portfolio and product once at most."""
    operator, hours, session = actor.operator, keep_time(day), session_on(day)
    is_admitted = is_in_good_standing(operator) and not (session and session.is_imported)
    codes = {want.portfolio for wants in baskets for want in wants}
    held = units_held(operator, day)
    rooms = rooms_of(day, tuple(u for u in held if u.portfolio in codes))
    booking = standing_booking(operator, day)
    vat_rates = booking.vat_rates
    if not booking.amount_cents:
        allowance = cover().available([operator], day)[operator]
        vat_rates = allowance.purchase_vat, allowance.sale_vat

    def is_trading(want: Want) -> bool:
        if not is_admitted or want.minutes not in hours.lengths or want.portfolio not in rooms:
            return False
        return hours.phase(Product(want.minutes, want.period)) is Phase.OPEN

    quotes = []
    for wants in baskets:
        with live_market(day) as market:
            checks = Checks(rooms, booking, market.exposure)
            steps = _steps(market, checks, operator, list(filter(is_trading, wants)))
            free_eur = booking.amount_eur - in_use_eur(market.exposure, booking)
        lines = [Line(want, steps.get(want, Step(None, 0, Obstacle.NOT_TRADING))) for want in wants]
        quotes.append(Quote(lines, _cover_eur(steps.values(), operator, *vat_rates), free_eur))
    return quotes


def _steps(market: Market, checks: Checks, operator: str, wants: list[Want]) -> dict[Want, Step]:
    fitting: dict[Want, Terms] = {}
    for number, want in enumerate(wants, start=market.order_count + 1):
        zone = checks.portfolios[want.portfolio].zone
        terms = Terms(number, zone, price_micro_eur=0, operator=operator, **want._asdict())
        if (room_kw := checks.room_kw(terms) // LOT_KW * LOT_KW) > 0:
            fitting[want] = replace(terms, quantity_kw=min(want.quantity_kw, room_kw))
    steps = dict.fromkeys(wants, Step(None, 0, Obstacle.MARGIN))
    walked = walk(market.engine, fitting.values(), LARGEST_BASKET, MOST_TRADES)
    for (want, terms), step in zip(fitting.items(), walked, strict=True):
        is_held_back = terms.quantity_kw < want.quantity_kw and not step.obstacle
        steps[want] = step._replace(obstacle=Obstacle.MARGIN) if is_held_back else step
    return steps


def _cover_eur(steps: Iterable[Step], operator: str, *vat_rates: Decimal) -> Decimal:
    exposure = Exposure()
    for order in filter(None, (step.order for step in steps)):
        exposure.add_open(order, order.quantity_kw, order.price_micro_eur)
    return exposure.cover_eur(operator, *vat_rates).quantize(CENT, ROUND_UP)
