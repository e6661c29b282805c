"""Offers as short CSV lines, and what became of them."""

from decimal import Decimal
from itertools import pairwise

from markets.auctions.queries.offers import offers_of
from markets.auctions.queries.results import outcomes_of, result_of
from markets.auctions.services.submit import submit_offers
from markets.positions.cover import Allowance, Unlimited
from markets.positions.prices import prices_of
from markets.positions.queries import commercial_positions
from tests.market import DAY, EVE, STAFF, accepted, at, upload

HEADER = "portfolio,offer,side,minutes,period,quantity_mw,price,min_ratio,action,predefined"


def table(*lines):
    columns = HEADER.count(",")
    return upload(
        "\n".join([HEADER, *(line + "," * (columns - line.count(",")) for line in lines)])
    )


def send(market, *lines, by="ALFA", day=DAY, session="MGP", **options):
    return submit_offers(market.actor(by), table(*lines), day, session, **options)


def offer(market, *lines, **options):
    return accepted(send(market, *lines, **options))


def standing(market, by="ALFA", day=DAY, session="MGP"):
    rows = offers_of(market.actor(by), day, session)
    return [(row.offer, row.period, row.quantity_kw / 1000) for row in rows]


def by_code(rows):
    return {row.offer: row for row in rows}


def outcomes(session="MGP"):
    return by_code(outcomes_of(STAFF, result_of(DAY, session)))


def position_mw(portfolio, quarter=1):
    return commercial_positions(DAY, [portfolio])[0, quarter - 1] / 1000


def price(zone, session="MGP", quarter=1):
    return prices_of(DAY, session)[zone][quarter - 1] / 10**6


def split_market(market):
    """NORD buys 80 MW in the first hour. SUD sells at 20, but only 30 MW get through."""
    path = ("SUD", "CSUD", "CNOR", "NORD")
    market.limits(dict(zip(pairwise(path), (30, 500, 500), strict=True)))
    offer(market, "A_LOAD,load,buy,60,1,80,", "A_FLEX,cheap,sell,60,1,100,20")
    offer(market, "B_GAS,gas,sell,60,1,200,104.5", "B_GAS,dear,sell,60,1,50,120", by="BETA")


def close_day_ahead(market):
    market.advance(at(EVE, 12, 1))


class Limited(Unlimited):
    """Everyone has 1,220 €, and pays 22% on purchases and 10% on sales."""

    settled = None

    def available(self, operators, day, as_of=None):
        return dict.fromkeys(operators, Allowance(Decimal(1220), Decimal("0.22"), Decimal("0.1")))

    def settle(self, day, session, settlements, at):
        Limited.settled = {each.operator: each[3:] for each in settlements}
