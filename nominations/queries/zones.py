"""A zone's trades, session by session, beside what its units nominate."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import Integers, to_mwh
from markets.common.vocabulary import north_to_south
from markets.positions.queries import positions_by_session
from markets.timetable.queries import market_day
from nominations.queries.inputs import check_inputs, check_units
from nominations.queries.scope import scope_of
from nominations.rules.groups import follows_position
from nominations.rules.start import nominated_implicitly, starting_values

NET_SALE, NOMINATED, DIFFERENCE = "net-sale", "nominated", "difference"


class ZoneLine(NamedTuple):
    """Positive power is sold, or injected."""

    day: date
    minutes: int
    brp: str
    zone: str
    side: str
    # A session's name, or one of the three sums.
    line: str
    # Its place among those of its zone and side.
    place: int
    series_kw: Integers

    @property
    def net_mwh(self) -> Decimal:
        return to_mwh(int(self.series_kw.sum()) * self.minutes)


def zone_lines(actor: Actor, day: date, brp: str = "") -> Iterator[ZoneLine]:
    """Of the portfolios that the actor's operator is BRP of, or holds. Staff see all.

    A unit without a nomination counts with the value that the check would start from.
    """
    timetable = market_day(day)
    rules = timetable.rules.nominations
    seen = scope_of(actor, day, brp).units
    units = [u for u in seen if actor.is_staff or actor.operator in (u.brp, u.holder)]
    inputs = check_inputs(timetable, units)
    implicit = nominated_implicitly(check_units(units, timetable.rules), rules)
    _, start_kw = starting_values(inputs, implicit)
    portfolios = {code: row for row, code in enumerate(dict.fromkeys(u.portfolio for u in units))}
    by_session = positions_by_session(day, list(portfolios))

    rows_of = defaultdict(list)
    for row, unit in enumerate(units):
        rows_of[unit.brp, unit.zone, unit.side].append(row)
        if follows_position(unit.type, unit.side, rules, unit.is_commercial):
            start_kw[row] = -inputs.position_kw[row]
    zones = north_to_south({zone for _, zone, _ in rows_of})
    for place in sorted(rows_of, key=lambda key: (key[0], zones.index(key[1]), key[2])):
        rows = rows_of[place]
        own = sorted({portfolios[units[row].portfolio] for row in rows})
        width = rules.minutes // QUARTER_MINUTES
        lines = {
            name: -kw[own, ::width].sum(axis=0) for name, kw in by_session.items() if kw[own].any()
        }
        lines[NET_SALE] = -inputs.position_kw[rows].sum(axis=0)
        lines[NOMINATED] = start_kw[rows].sum(axis=0)
        lines[DIFFERENCE] = lines[NOMINATED] - lines[NET_SALE]
        if any(series_kw.any() for series_kw in lines.values()):
            for number, (line, series_kw) in enumerate(lines.items()):
                yield ZoneLine(day, rules.minutes, *place, line, number, series_kw)
