"""The nominations that stand registered."""

from datetime import date
from typing import NamedTuple

from markets.common.actors import Actor
from markets.common.quantities import EMPTY, Integers
from markets.timetable.queries import market_day
from nominations.queries.inputs import registered
from nominations.queries.scope import scope_of


class Standing(NamedTuple):
    day: date
    minutes: int
    brp: str
    zone: str
    unit: str
    nominator: str
    nomination_kw: Integers


def standing_nominations(actor: Actor, day: date, brp: str = "") -> list[Standing]:
    """Of the actor's units that have any, whoever sent them."""
    timetable, units = market_day(day), scope_of(actor, day, brp).units
    minutes = timetable.rules.nominations.minutes
    values = registered(timetable, [unit.code for unit in units])
    return [
        Standing(day, minutes, unit.brp, unit.zone, unit.code, unit.nominator, nomination_kw)
        for unit, nomination_kw in zip(units, values, strict=True)
        if (nomination_kw != EMPTY).any()
    ]
