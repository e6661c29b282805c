"""Commands, and the power that they ask for ("Continuazione ordini di dispacciamento")."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from fractions import Fraction

from markets.balancing.rules.breaches import breach
from markets.balancing.rules.programme import binding_kw
from markets.balancing.rules.rounding import nearest
from markets.balancing.rules.sessions import HOUR_MINUTES, QUARTERS_PER_HOUR
from markets.balancing.rules.values import Command, Continuation, Market, Session, UnitDay
from markets.common.calendar import (
    ONE_DAY,
    QUARTER_MINUTES,
    clock_label,
    local_instant,
    period_start,
)
from markets.common.faults import Fault
from markets.common.quantities import mw_text

_QUARTER_S = QUARTER_MINUTES * 60


def day_span(unit_day: UnitDay) -> tuple[datetime, datetime]:
    return local_instant(unit_day.day), local_instant(unit_day.day + ONE_DAY)


def _seconds(unit_day: UnitDay, instant: datetime) -> int:
    return int((instant - local_instant(unit_day.day)).total_seconds())


def command_for(
    unit_day: UnitDay,
    start: datetime,
    end: datetime,
    start_delta_kw: int,
    end_delta_kw: int,
    continuation: Continuation,
) -> Command:
    """A command with the binding programme as it is known now."""
    pv_kw = binding_kw(unit_day)
    first, last = (
        min(max(_seconds(unit_day, instant) // _QUARTER_S, 0), len(pv_kw) - 1)
        for instant in (start, end)
    )
    return Command(
        unit_day.unit.code,
        start.astimezone(UTC),
        end.astimezone(UTC),
        start_delta_kw,
        end_delta_kw,
        continuation,
        pv_kw[first],
        pv_kw[last],
        unit_day.hours[first // QUARTERS_PER_HOUR].final,
        unit_day.hours[last // QUARTERS_PER_HOUR].final,
    )


def commands_of(unit_day: UnitDay, session: Session) -> list[Command]:
    """A command wherever a recorded session's final hours change course, and one to end them."""
    hours = range(session.first_hour, session.last_final_hour + 1)
    awards = {n: unit_day.hours[n - 1].award(Market.MB).power_kw for n in hours}
    if all(power_kw == unit_day.hours[n - 1].pmsd_kw for n, power_kw in awards.items()):
        return []
    pv_kw = binding_kw(unit_day)
    commands = []
    course = on_programme = Continuation.HOLD_DIFFERENCE, 0
    for number in range(hours.start, min(hours.stop, len(unit_day.hours)) + 1):
        hour = unit_day.hours[number - 1]
        quarters_kw = pv_kw[(number - 1) * QUARTERS_PER_HOUR : number * QUARTERS_PER_HOUR]
        delta_kw = awards.get(number, hour.pmsd_kw) - hour.pmsd_kw
        limits = hour.mb.technical
        if not delta_kw:
            wanted = on_programme
        elif all(limits.pmin_kw <= kw + delta_kw <= limits.pmax_kw for kw in quarters_kw):
            wanted = Continuation.HOLD_DIFFERENCE, delta_kw
        else:
            # A stop, or a difference that PV's own ramp would carry past a limit.
            wanted, delta_kw = (
                (Continuation.HOLD_POWER, awards[number]),
                awards[number] - quarters_kw[0],
            )
        if wanted != course:
            instant = period_start(unit_day.day, number, HOUR_MINUTES)
            commands.append(command_for(unit_day, instant, instant, delta_kw, delta_kw, wanted[0]))
            course = wanted
    return commands


def feasible_kw(unit_day: UnitDay, pv_kw: Sequence[int]) -> list[int]:
    """PVTC: the binding programme, held to a PMAX that has fallen since MSD."""
    held_kw = []
    for quarter, power_kw in enumerate(pv_kw):
        hour = unit_day.hours[quarter // QUARTERS_PER_HOUR]
        pmax_kw = hour.mb.technical.pmax_kw
        held_kw.append(min(power_kw, pmax_kw) if pmax_kw < hour.msd.technical.pmax_kw else power_kw)
    return held_kw


def commanded_kw(unit_day: UnitDay, commands: Sequence[Command]) -> list[int]:
    """Each quarter-hour's mean power, under verified commands in the order of their sending.

    A command holds until the next one starts. With no difference to keep, the unit is at PVTC.
    """
    pv_kw = binding_kw(unit_day)
    pvtc_kw = feasible_kw(unit_day, pv_kw)
    if not commands:
        return pvtc_kw
    ordered = sorted(commands, key=lambda command: command.start)
    starts_s = [_seconds(unit_day, command.start) for command in ordered]
    extra_kws: list[Fraction | int] = [0] * len(pv_kw)
    untils_s = [*starts_s[1:], len(pv_kw) * _QUARTER_S]
    for command, start_s, until_s in zip(ordered, starts_s, untils_s, strict=True):
        end_s = _seconds(unit_day, command.end)
        from_kw = command.start_pv_kw + command.start_delta_kw
        to_kw = command.end_pv_kw + command.end_delta_kw
        for quarter, low_s, high_s in _quarters(start_s, min(end_s, until_s)):
            progress = Fraction(low_s + high_s - 2 * start_s, 2 * (end_s - start_s))
            mean_kw = from_kw + (to_kw - from_kw) * progress
            extra_kws[quarter] += (mean_kw - pvtc_kw[quarter]) * (high_s - low_s)
        for quarter, low_s, high_s in _quarters(end_s, until_s):
            power_kw = _continued_kw(command, pv_kw[quarter], pvtc_kw[quarter])
            extra_kws[quarter] += (power_kw - pvtc_kw[quarter]) * (high_s - low_s)
    return [
        power_kw + nearest(Fraction(extra, _QUARTER_S))
        for power_kw, extra in zip(pvtc_kw, extra_kws, strict=True)
    ]


def held_below_pmin(unit_day: UnitDay, commands: Sequence[Command]) -> list[Fault]:
    """A command is verified where it ends. What it holds afterwards is reported here, once.

    A difference that is kept when the programme falls or stops can leave the unit between 0 and
    PMIN, where it can't run. A ramp may pass through there.
    """
    pv_kw = binding_kw(unit_day)
    pvtc_kw, held = feasible_kw(unit_day, pv_kw), {}
    ordered = sorted(commands, key=lambda command: command.start)
    ends_s = [*(_seconds(unit_day, command.start) for command in ordered), len(pv_kw) * _QUARTER_S]
    for command, until_s in zip(ordered, ends_s[1:], strict=True):
        for quarter, _, _ in _quarters(_seconds(unit_day, command.end), until_s):
            power_kw = _continued_kw(command, pv_kw[quarter], pvtc_kw[quarter])
            pmin_kw = unit_day.hours[quarter // QUARTERS_PER_HOUR].mb.technical.pmin_kw
            if power_kw != pvtc_kw[quarter] and 0 < power_kw < pmin_kw:
                held[quarter] = power_kw, pmin_kw
    if not held:
        return []
    power_kw, pmin_kw = held[first := min(held)]
    time = clock_label(period_start(unit_day.day, first + 1))
    facts = {"power": mw_text(power_kw), "pmin": mw_text(pmin_kw), "time": time}
    return [breach("held_below_pmin", unit=unit_day.unit.code, count=len(held), **facts)]


def _continued_kw(command: Command, pv_kw: int, pvtc_kw: int) -> int:
    if command.continuation == Continuation.HOLD_POWER:
        return command.end_pv_kw + command.end_delta_kw
    if not command.end_delta_kw:
        return pvtc_kw
    # A difference downward ends at 0 when the programme itself stops.
    return max(pv_kw + command.end_delta_kw, min(pv_kw, 0))


def _quarters(low_s: int, high_s: int) -> Iterator[tuple[int, int, int]]:
    """Splits a span of the day at the quarter-hours."""
    while low_s < high_s:
        quarter = low_s // _QUARTER_S
        end_s = min((quarter + 1) * _QUARTER_S, high_s)
        yield quarter, low_s, end_s
        low_s = end_s
