"""A unit's programmes through the day, from the energy markets to the last command."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from markets.balancing.models import UnitResult
from markets.balancing.queries.results import commands_after, commands_seen
from markets.balancing.rules.commands import commanded_kw, held_below_pmin
from markets.balancing.rules.programme import binding_kw
from markets.balancing.rules.values import Command, Market
from markets.common.actors import Actor
from markets.common.faults import Fault
from markets.common.quantities import Integers


class Programme(NamedTuple):
    """By hours, but for the last two, which are by quarter-hours."""

    day: date
    session: str
    unit: str
    zone: str
    # The hours from 1 to this one have MSD's final results; the others are preliminary.
    last_final_hour: int
    pmin_kw: Integers
    pmax_kw: Integers
    pmi_kw: Integers
    pmsd_kw: Integers
    half_band_kw: Integers
    tertiary_up_kw: Integers
    tertiary_down_kw: Integers
    binding_kw: Integers
    commanded_kw: Integers
    warnings: Sequence[Fault] = ()


def programmes_of(
    actor: Actor, day: date, results: Sequence[UnitResult], *, as_then: bool = False
) -> list[Programme]:
    """With the commands that stand now or, `as_then`, that stood after the results' session."""
    commands = defaultdict(list)
    rows = (
        commands_after(actor, results[0].session)
        if as_then and results
        else commands_seen(actor, day)
    )
    for command in rows.values_list("command", flat=True):
        commands[command.unit].append(command)
    return [_programme(result, commands[result.unit_id]) for result in results]


def _programme(result: UnitResult, commands: list[Command]) -> Programme:
    unit_day = result.unit_day
    hourly_kw = np.array(
        [
            (
                hour.mb.technical.pmin_kw,
                hour.mb.technical.pmax_kw,
                hour.pmi_kw,
                hour.pmsd_kw,
                (award := hour.award(Market.MB)).half_band_kw,
                award.tertiary_up_kw,
                award.tertiary_down_kw,
            )
            for hour in unit_day.hours
        ],
        dtype=np.int64,
    )
    return Programme(
        unit_day.day,
        result.session.name,
        result.unit_id,
        unit_day.unit.zone,
        max((number for number, hour in enumerate(unit_day.hours, 1) if hour.final), default=0),
        *hourly_kw.T,
        *np.array([binding_kw(unit_day), commanded_kw(unit_day, commands)], dtype=np.int64),
    )._replace(warnings=held_below_pmin(unit_day, commands) if commands else ())
