"""Which hours of a flow day can still be changed."""

from collections.abc import Iterable
from datetime import date, datetime

from markets.balancing.rules.sessions import HOUR_MINUTES, QUARTERS_PER_HOUR, session_on
from markets.balancing.rules.values import Market, Session
from markets.common.calendar import period_count
from markets.timetable.queries import MarketDay
from markets.timetable.rules.gates import Gate, GateKind

MAX_HOURS = 25
SESSION_GATES = {Market.MSD: GateKind.MSD, Market.MB: GateKind.MB}
OFFER_GATES = {Market.MSD: GateKind.MSD_OFFERS, Market.MB: GateKind.MB}


def hour_count(day: date) -> int:
    return period_count(day, HOUR_MINUTES)


def only_gate(timetable: MarketDay, kind: GateKind) -> Gate:
    (gate,) = timetable.of_kind(kind)
    return gate


def session_of(timetable: MarketDay, name: str) -> Session:
    return session_on(timetable.day, name, timetable.rules.gates)


def sessions_to_come(timetable: MarketDay, now: datetime, *markets: Market) -> list[Gate]:
    """Soonest first."""
    gates = timetable.of_kind(*(SESSION_GATES[market] for market in markets))
    return sorted((gate for gate in gates if now < gate.at), key=lambda gate: gate.at)


def offer_gates(timetable: MarketDay, market: Market) -> list[Gate]:
    return [gate for gate in timetable.of_kind(OFFER_GATES[market]) if gate.opens_at]


def hours_covered(day: date, gates: Iterable[Gate]) -> range:
    """Every gate covers the rest of the day, so together they cover one range."""
    end = hour_count(day) + 1
    firsts = ((gate.quarters[0] - 1) // QUARTERS_PER_HOUR + 1 for gate in gates)
    return range(min(firsts, default=end), end)


def hours_open_to_offers(timetable: MarketDay, market: Market, now: datetime) -> range:
    gates = (gate for gate in offer_gates(timetable, market) if gate.is_open(now))
    return hours_covered(timetable.day, gates)
