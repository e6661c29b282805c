"""Orders for tests, through the services."""

from datetime import timedelta
from decimal import Decimal

import pytest

from markets.common import clock
from markets.common.faults import Refused
from markets.continuous.models import Fill, Order
from markets.continuous.services import orders
from markets.continuous.services.booking import book_cover
from markets.continuous.services.validity import Ticket
from markets.positions.queries import commercial_positions
from tests.market import DAY, EVE, Market, at

HOLDERS = {"A": "ALFA", "B": "BETA"}
B_LOAD = """\
unit,brp,zone,type,side,technology,min_mw,max_mw
B_LOAD,BETA,NORD,UVZ,withdrawal,consumption,-100,0
B_SOUTH,BETA,CSUD,UVZ,withdrawal,consumption,-100,0
"""


def ticket(portfolio, side, mw, price, period=60, minutes=15, **options):
    power_kw, price_micro_eur = int(Decimal(mw) * 1000), int(Decimal(price) * 10**6)
    return Ticket(portfolio, side, minutes, period, power_kw, price_micro_eur, **options)


class Desk(Market):
    @classmethod
    def open(cls, rulebook=None, booked_eur=100_000):
        """At 16:00 on the eve, with cover booked for ALFA and BETA."""
        desk = cls.small(at(EVE, 15, 45), rulebook)
        desk.register(B_LOAD)
        for operator in HOLDERS.values() if booked_eur else ():
            desk.book(operator, booked_eur)
        desk.jump(at(EVE, 16))
        return desk

    def book(self, operator, amount_eur):
        return book_cover(self.actor(operator), DAY, Decimal(amount_eur))

    def order(self, portfolio, *terms, **options):
        actor = self.actor(HOLDERS[portfolio[0]])
        return orders.enter_order(actor, DAY, ticket(portfolio, *terms, **options))

    def wait(self, minutes):
        self.jump(clock.now() + timedelta(minutes=minutes))


def refused(action, *arguments, **options):
    with pytest.raises(Refused) as refusal:
        action(*arguments, **options)
    return [fault.code for fault in refusal.value.faults]


def state(order):
    return Order.objects.values_list("state", "reason").get(pk=order.pk)


def position_mw(portfolio, period=60):
    return commercial_positions(DAY, [portfolio])[0, period - 1] / 1000


def stored_trades():
    """The buyer's and the seller's number, kW and price, in the order in which they were made."""
    rows = Fill.objects.order_by("pk").values_list(
        "order__number", "quantity_kw", "price_micro_eur"
    )
    fills = list(rows)
    return [(buy[0], *sell) for buy, sell in zip(fills[::2], fills[1::2], strict=True)]
