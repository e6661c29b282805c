"""The demo's auctions: Terna's limits, and the offers that make its positions."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from config.demo import bidding
from config.demo.fleet import TERNA, UNITS, trader
from config.demo.sending import must_pass, table
from markets.auctions.services.submit import submit_offers
from markets.positions.models import DAY_AHEAD_SESSION
from markets.positions.queries import commercial_positions
from markets.registry.queries.fleet import all_units
from markets.registry.services.links import submit_link_limits

# There and back. Like the fleet, about an eighth of Italy's: the south and the islands can split.
LIMITS_MW = {
    ("NORD", "CNOR"): (520, 420),
    ("CNOR", "CSUD"): (400, 480),
    ("CSUD", "SUD"): (300, 500),
    ("SUD", "CALA"): (140, 300),
    ("CALA", "SICI"): (160, 150),
    ("CSUD", "SARD"): (90, 130),
    ("NORD", "SVIZ"): (250, 620),
}
# These never offer for a day: their predefined offers stand in.
ON_PREDEFINED_OFFERS = ("UP_VALLALTA_1", "UP_SOFFIONI_1")


def limit_links(day: date) -> None:
    rows = (
        {"from_zone": source, "to_zone": sink, "period": None, "limit_mw": limit_mw}
        for (one, other), (there_mw, back_mw) in LIMITS_MW.items()
        for source, sink, limit_mw in ((one, other, there_mw), (other, one, back_mw))
    )
    must_pass(submit_link_limits(TERNA, table(rows), day))


def predefine(first_day: date) -> None:
    units = (unit for unit in UNITS if unit.code in ON_PREDEFINED_OFFERS)
    _offer(first_day, DAY_AHEAD_SESSION, (row for u in units for row in bidding.predefined(u)))


def offer_day_ahead(day: date) -> None:
    units = (unit for unit in UNITS if unit.code not in ON_PREDEFINED_OFFERS)
    _offer(day, DAY_AHEAD_SESSION, (row for u in units for row in bidding.day_ahead(u, day)))


def offer_intraday(day: date) -> None:
    positions_kw = commercial_positions(day, [unit.code for unit in UNITS]).tolist()
    rows = (
        row
        for unit, position_kw in zip(UNITS, positions_kw, strict=True)
        for row in bidding.intraday(unit, day, position_kw)
    )
    _offer(day, "MI-A1", rows)


def _offer(day: date, session: str, rows: Iterable[bidding.Row]) -> None:
    holders = {unit.portfolio: unit.holder for unit in all_units(day)}
    rows_of = defaultdict(list)
    for row in rows:
        rows_of[holders[row["portfolio"]]].append(row)
    for operator, own in rows_of.items():
        must_pass(submit_offers(trader(operator), table(own), day, session))
