"""The binding programme, PV: hours become quarter-hours ("Calcolo Programma vincolante")."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from markets.balancing.rules.rounding import keeping_the_total
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.rules.values import SEAMS_OF_2011, UnitDay
from markets.common.calendar import QUARTER_MINUTES
from markets.common.vocabulary import Technology

MAX_RAMP_MINUTES = 30
FLAT_TECHNOLOGIES = frozenset({Technology.HYDRO, Technology.PUMPED_HYDRO})
_ORDINARY_HOURS = 24
_CLOCKS_CHANGE_AT = 2


class Hour(NamedTuple):
    power_kw: int
    ramp_up_kw_per_min: int
    ramp_down_kw_per_min: int


def binding_kw(unit_day: UnitDay) -> list[int]:
    """The mean power of each quarter-hour. It is final where the hour is."""
    hours = [
        Hour(h.pmsd_kw, h.msd.technical.ramp_up_kw_per_min, h.msd.technical.ramp_down_kw_per_min)
        for h in unit_day.hours
    ]
    return keeping_the_total(_exact_kw(unit_day.unit.technology, hours, unit_day.seams))


def binding_kwh(technology: Technology, hours: Sequence[Hour]) -> list[int]:
    """The energy of each quarter-hour of a whole day."""
    exact_kw = _exact_kw(technology, hours, SEAMS_OF_2011)
    return keeping_the_total(Fraction(power_kw, QUARTERS_PER_HOUR) for power_kw in exact_kw)


def _exact_kw(
    technology: Technology, hours: Sequence[Hour], seam_clocks: Sequence[int]
) -> list[Fraction | int]:
    quarters_kw: list[Fraction | int] = [
        hour.power_kw for hour in hours for _ in range(QUARTERS_PER_HOUR)
    ]
    if technology in FLAT_TECHNOLOGIES:
        return quarters_kw
    gained = len(hours) - _ORDINARY_HOURS
    seams = {clock + gained if clock > _CLOCKS_CHANGE_AT else clock for clock in seam_clocks}
    for boundary in range(1, len(hours)):
        before, after = hours[boundary - 1], hours[boundary]
        if boundary in seams or 0 in (before.power_kw, after.power_kw):
            continue
        for distance, shift_kw in enumerate(_shifts_kw(before, after)):
            quarters_kw[boundary * QUARTERS_PER_HOUR - 1 - distance] += shift_kw
            quarters_kw[boundary * QUARTERS_PER_HOUR + distance] -= shift_kw
    return quarters_kw


def _shifts_kw(before: Hour, after: Hour) -> list[Fraction]:
    """What a ramp adds to the mean power of the two quarters before it, the nearer first."""
    change_kw = after.power_kw - before.power_kw
    if not change_kw:
        return []
    if change_kw > 0:
        ramps_kw_per_min = before.ramp_up_kw_per_min + after.ramp_up_kw_per_min
    else:
        ramps_kw_per_min = before.ramp_down_kw_per_min + after.ramp_down_kw_per_min
    minutes = Fraction(MAX_RAMP_MINUTES)
    if abs(change_kw) < MAX_RAMP_MINUTES * ramps_kw_per_min:
        minutes = Fraction(abs(change_kw), ramps_kw_per_min)
    # The ramp adds a triangle, half the change high. Its tip may reach into a second quarter.
    triangle = change_kw * minutes / 4
    tip = triangle * (max(minutes - QUARTER_MINUTES, Fraction(0)) / minutes) ** 2
    return [(triangle - tip) / QUARTER_MINUTES, tip / QUARTER_MINUTES]
