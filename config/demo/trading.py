"""The demo's auctions: Terna's limits, and the offers that make its positions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from config.demo import bidding
from config.demo.fleet import RIVALS, TERNA, UNITS, DemoUnit, trader
from config.demo.sending import for_each, send
from config.demo.touched import free_units, sent_by_users
from markets.auctions.services.submit import submit_offers
from markets.positions.models import DAY_AHEAD_SESSION
from markets.positions.queries import commercial_positions
from markets.registry.services.links import submit_link_limits
from markets.timetable.queries import market_day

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
    taken = sent_by_users("link-limits", day)
    rows = (
        {"from_zone": source, "to_zone": sink, "period": None, "limit_mw": limit_mw}
        for (one, other), (there_mw, back_mw) in LIMITS_MW.items()
        for source, sink, limit_mw in ((one, other, there_mw), (other, one, back_mw))
        if source not in taken
    )
    send(lambda sent: submit_link_limits(TERNA, sent, day), rows)


def predefine(first_day: date) -> None:
    units = (unit for unit in UNITS if unit.code in ON_PREDEFINED_OFFERS)
    _offer(first_day, DAY_AHEAD_SESSION, (row for u in units for row in bidding.predefined(u)))


def offer_day_ahead(day: date) -> None:
    units = (unit for unit in UNITS if unit.code not in ON_PREDEFINED_OFFERS)
    _offer(day, DAY_AHEAD_SESSION, (row for u in units for row in bidding.day_ahead(u, day)))


def offer_intraday(day: date, session: str = "MI-A1") -> None:
    _adjust(day, session, UNITS, weather=f"{day}")


def offer_again(day: date, session: str) -> None:
    """The later auctions are left to the operators that have no login."""
    _adjust(day, session, [unit for unit in UNITS if unit.brp in RIVALS], f"{day} {session}")


def _adjust(day: date, session: str, units: Sequence[DemoUnit], weather: str) -> None:
    covered = market_day(day).gates[session].quarters
    units = [unit for unit in units if unit.technology in bidding.ADJUSTING]
    positions_kw = commercial_positions(day, [unit.code for unit in units]).tolist()
    rows = (
        row
        for unit, position_kw in zip(units, positions_kw, strict=True)
        for row in bidding.intraday(unit, day, position_kw, weather)
        if row["period"] in covered
    )
    _offer(day, session, rows)


def _offer(day: date, session: str, rows: Iterable[bidding.Row]) -> None:
    holders = {unit.portfolio: unit.holder for unit in free_units(day)}
    rows_of = defaultdict(list)
    for row in rows:
        if holder := holders.get(row["portfolio"]):
            rows_of[holder].append(row)

    def offer(holder: str) -> None:
        send(lambda sent: submit_offers(trader(holder), sent, day, session), rows_of[holder])

    for_each(rows_of, offer)
