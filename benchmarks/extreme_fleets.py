"""Small seeded sessions of balancing, with limits, ramps, prices and needs at their ends."""

import random
from datetime import date

from msgspec.structs import replace

from markets.balancing.rules.days import open_session, open_sub_phase, record
from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.last_resort import nearest_to_rest
from markets.balancing.rules.values import (
    Market,
    Need,
    Offer,
    Problem,
    Result,
    Scope,
    Session,
    Technical,
    Unit,
    UnitDay,
)
from markets.common.quantities import MAX_KW
from markets.common.vocabulary import Technology, TradeSide

DAY = date(2026, 11, 18)
# A short day, in which the 4 hour rule can bind and end, and the 12 hour rule bind.
HOURS = range(1, 9)
FIRST = Session("MSD1", Market.MSD, 1, 3)
LATER = (Session("MSD2", Market.MSD, 4, 8), Session("MB2", Market.MB, 3, 8))
ZONES = ("NORD", "CNOR", "CSUD")
POWERS_KW = (0, 1, 2, 3, 999, 1000, 100_000, 9_999_999, MAX_KW - 1, MAX_KW)
PRICES_CENTS = (0, 1, 2, 8996, 400_000, 999_999, 1_000_000)
TECHNOLOGIES = (Technology.THERMAL, Technology.THERMAL, Technology.GAS_TURBINE, Technology.HYDRO)


def extreme_problem(seed: int) -> Problem:
    """Up to 4 units in 3 zones: in the first sub-phase, or later with new data and programmes."""
    draw = _Draw(seed)
    session = draw.choice((FIRST, FIRST, *LATER))
    unit_days = tuple(draw.unit_day(f"UP_{n}", session) for n in range(draw.randint(1, 4)))
    needs = tuple(
        Need(zone, hour, draw.choice((1, -1)) * draw.power_kw(), *draw.reserves_kw())
        for zone in ZONES
        for hour in HOURS
        if draw.random() < 0.4
    )
    ways = [(a, b) for a in ZONES for b in ZONES if a != b and draw.random() < 0.6]
    room_kw = {way: tuple(draw.power_kw() for _ in HOURS) for way in ways}
    return Problem(session, unit_days, needs, room_kw)


class _Draw(random.Random):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.most_kw = self.choice((100_000, MAX_KW, MAX_KW))

    def power_kw(self) -> int:
        if self.random() < 0.2:
            return int(self.most_kw ** self.random())
        return self.choice([kw for kw in POWERS_KW if kw <= self.most_kw])

    def reserves_kw(self) -> list[int]:
        return [self.power_kw() if self.random() < 0.3 else 0 for _ in range(3)]

    def unit_day(self, code: str, session: Session) -> UnitDay:
        facts = self.choice(ZONES), self.choice(TECHNOLOGIES), self._technical()
        unit = Unit(code, *facts, start_cap_cents=10**9)
        day = open_sub_phase(unit, DAY, FIRST, self._programme(unit), self._offers(unit))
        if session == FIRST:
            return day
        awards = tuple(nearest_to_rest(Envelope(day, FIRST)))
        (day,) = record([day], FIRST, Result(awards, (), (), 0))
        unit = replace(unit, technical=self._technical())
        if session.market == Market.MB:
            return open_session(unit, session, [], day)
        return open_sub_phase(unit, DAY, session, self._programme(unit), earlier=day)

    def _technical(self) -> tuple[Technical, ...]:
        hours: list[Technical] = []
        for _ in HOURS:
            pmin_kw, pmax_kw = sorted((self.power_kw(), self.power_kw()))
            ramps = max(self.power_kw(), 1), max(self.power_kw(), 1)
            new = Technical(pmin_kw, pmax_kw, *ramps, min(self.power_kw(), pmax_kw - pmin_kw) // 2)
            hours.append(hours[-1] if hours and self.random() < 0.8 else new)
        return tuple(hours)

    def _programme(self, unit: Unit) -> list[int]:
        return [
            self.choice((0, 0, hour.pmin_kw, hour.pmax_kw, self.power_kw()))
            for hour in unit.technical
        ]

    def _offers(self, unit: Unit) -> list[Offer]:
        start_cents = self.choice((0, 1, unit.start_cap_cents))
        offers = [Offer(n, Scope.AC, TradeSide.SELL, 0, start_cents) for n in HOURS if unit.is_slow]
        scopes = (Scope.AS, Scope.GR1, Scope.GR2, Scope.RS)
        for hour in HOURS:
            cents = sorted(self.choices(PRICES_CENTS, k=2 * len(scopes)))
            for step, scope in enumerate(scopes):
                sale, purchase = cents[len(scopes) + step], cents[len(scopes) - 1 - step]
                offers += (
                    Offer(hour, scope, TradeSide.SELL, max(self.power_kw(), 1), sale),
                    Offer(hour, scope, TradeSide.BUY, max(self.power_kw(), 1), purchase),
                )
        return offers
