"""One verifier, in whole numbers, for Congrua's results and for Terna's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise

from markets.balancing.rules.breaches import breach
from markets.balancing.rules.commands import day_span
from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.outcome import Place, awards_by_unit, cost_cents, lacking_kw
from markets.balancing.rules.quantities import step_of
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.balancing.rules.values import (
    Award,
    Command,
    Problem,
    Result,
    Scope,
    Service,
    UnitDay,
    UnitHour,
)
from markets.common.calendar import clock_label, period_at
from markets.common.faults import Fault
from markets.common.quantities import mw_text
from markets.common.vocabulary import TradeSide


def verify(problem: Problem, result: Result) -> list[Fault]:
    """All that is wrong with a result. A fault's facts name its unit or zone, and its hour."""
    if misplaced := list(_misplaced(problem, result.awards)):
        return misplaced
    envelopes = {day.unit.code: Envelope(day, problem.session) for day in problem.unit_days}
    faults = [fault for award in result.awards for fault in _limits(envelopes[award.unit], award)]
    for code, awards in awards_by_unit(problem, result.awards).items():
        faults += _ramps(envelopes[code], awards)
        if envelopes[code].unit_day.unit.is_slow:
            faults += _permanence(envelopes[code], awards)
    faults += _links(problem, result)
    if problem.needs is not None:
        faults += _balance(problem, result)
    if result.cost_cents != cost_cents(problem, result.awards):
        faults.append(breach("wrong_cost"))
    return faults


def _misplaced(problem: Problem, awards: Sequence[Award]) -> Iterator[Fault]:
    last_hours = {day.unit.code: len(day.hours) for day in problem.unit_days}
    for (unit, hour), count in Counter((award.unit, award.hour) for award in awards).items():
        if unit not in last_hours:
            yield breach("unit_not_in_session", unit=unit, hour=hour)
        elif not problem.session.first_hour <= hour <= last_hours[unit]:
            yield breach("hour_not_in_session", unit=unit, hour=hour, session=problem.session.name)
        elif count > 1:
            yield breach("awarded_twice", unit=unit, hour=hour)


def _limits(envelope: Envelope, award: Award) -> Iterator[Fault]:
    unit, hour, power_kw = award.unit, award.hour, award.power_kw
    valid, reach = envelope.valid[hour], envelope.reach[hour]
    if not reach.allows(power_kw):
        pmin_kw, pmax_kw = valid.technical.pmin_kw, valid.technical.pmax_kw
        code = (
            "not_offered" if power_kw == 0 or pmin_kw <= power_kw <= pmax_kw else "outside_limits"
        )
        limits = {"pmin": mw_text(pmin_kw), "pmax": mw_text(pmax_kw)}
        yield breach(code, unit=unit, hour=hour, power=mw_text(power_kw), **limits)
        return
    secondary = step_of(valid, Scope.RS, TradeSide.SELL)
    half_band_kw = secondary.quantity_kw if secondary else 0
    level_kw = reach.level_kw(power_kw)
    up_kw = reach.high_kw - level_kw if power_kw or not reach.off else 0
    if min(award.half_band_kw, award.tertiary_up_kw, award.tertiary_down_kw) < 0:
        yield breach("reserve_negative", unit=unit, hour=hour)
    elif award.half_band_kw > half_band_kw:
        yield breach("half_band_too_wide", unit=unit, hour=hour, most=mw_text(half_band_kw))
    elif (
        award.half_band_kw + award.tertiary_up_kw > up_kw
        or award.half_band_kw + award.tertiary_down_kw > level_kw - reach.low_kw
    ):
        yield breach("no_room_for_reserve", unit=unit, hour=hour)


def _ramps(envelope: Envelope, awards: list[Award]) -> Iterator[Fault]:
    for before, award in pairwise(awards):
        if award.hour in envelope.hours:
            last_kw, level_kw = (
                envelope.reach[a.hour].level_kw(a.power_kw) for a in (before, award)
            )
            down_kw, up_kw = envelope.ramps_kw(award.hour)
            if not -down_kw <= level_kw - last_kw <= up_kw:
                most = mw_text(up_kw if level_kw > last_kw else down_kw)
                yield breach("ramp_too_steep", unit=award.unit, hour=award.hour, most=most)


def _permanence(envelope: Envelope, awards: list[Award]) -> Iterator[Fault]:
    states = [envelope.past_state[0]]
    states += (award.power_kw != 0 and envelope.reach[award.hour].on for award in awards)
    changes = [hour for hour in range(1, len(states)) if states[hour] != states[hour - 1]]
    for since, hour in pairwise(changes):
        on = states[since]
        is_own = envelope.is_own(since, on) and envelope.is_own(hour, not on)
        if hour in envelope.held_hours(since, on) and not is_own:
            code = "service_too_short" if on else "stop_too_short"
            yield breach(code, unit=awards[0].unit, hour=hour, since=since)


def _links(problem: Problem, result: Result) -> Iterator[Fault]:
    carried_kw: Counter[tuple[str, str, int]] = Counter()
    for flow in result.flows:
        way = (
            (flow.from_zone, flow.to_zone) if flow.power_kw >= 0 else (flow.to_zone, flow.from_zone)
        )
        carried_kw[*way, flow.hour] += abs(flow.power_kw)
    for (source, sink, hour), power_kw in carried_kw.items():
        hours_kw = problem.room_kw.get((source, sink), ())
        room_kw = max(hours_kw[hour - 1], 0) if 1 <= hour <= len(hours_kw) else 0
        if power_kw > room_kw:
            yield breach(
                "link_overloaded", link=f"{source}-{sink}", hour=hour, most=mw_text(room_kw)
            )


def _balance(problem: Problem, result: Result) -> Iterator[Fault]:
    lacking = lacking_kw(problem, result.awards)
    for flow in result.flows:
        lacking[flow.from_zone, flow.hour, Service.ENERGY] += flow.power_kw
        lacking[flow.to_zone, flow.hour, Service.ENERGY] -= flow.power_kw
    reported: Counter[Place] = Counter()
    for unmet in result.unmet:
        reported[unmet.zone, unmet.hour, unmet.service] += unmet.power_kw
    for place in sorted(lacking.keys() | reported.keys()):
        zone, hour, service = place
        unmet_kw = lacking[place] if service == Service.ENERGY else max(lacking[place], 0)
        if unmet_kw != reported[place]:
            facts = {"unmet": mw_text(unmet_kw), "reported": mw_text(reported[place])}
            yield breach("need_misreported", zone=zone, hour=hour, service=str(service), **facts)


def verify_commands(unit_day: UnitDay, commands: Sequence[Command]) -> list[Fault]:
    """Each command lies in the day, and sends the unit where its offers and limits reach."""
    return [
        breach(code, unit=command.unit, time=clock_label(command.start))
        for command in commands
        if (code := _command_breach(unit_day, command))
    ]


def _command_breach(unit_day: UnitDay, command: Command) -> str | None:
    day_start, day_end = day_span(unit_day)
    if command.unit != unit_day.unit.code:
        return "command_of_another_unit"
    if command.end < command.start:
        return "command_ends_first"
    if not (day_start <= command.start < day_end and command.end <= day_end):
        return "command_outside_day"
    if command.start.microsecond or command.end.microsecond:
        return "command_between_seconds"
    if command.start_delta_kw == command.end_delta_kw == 0:
        return None
    last_instant = min(command.end, day_end - timedelta(seconds=1))
    first, last = (
        unit_day.hours[period_at(instant, HOUR_MINUTES) - 1]
        for instant in (command.start, last_instant)
    )
    if not last.mb.steps:
        return "command_not_offered"
    from_kw = command.start_pv_kw + command.start_delta_kw
    to_kw = command.end_pv_kw + command.end_delta_kw
    # A command may set out from below PMIN, in the course of a start.
    starts_well = not command.start_delta_kw or 0 <= from_kw <= _highest_kw(first)
    ends_well = (
        not command.end_delta_kw
        or to_kw == 0
        or last.mb.technical.pmin_kw <= to_kw <= _highest_kw(last)
    )
    return None if starts_well and ends_well else "command_outside_limits"


def _highest_kw(hour: UnitHour) -> int:
    """Up to PMSD a command may pass a lowered PMAX: that is incremento."""
    return max(hour.mb.technical.pmax_kw, hour.pmsd_kw)
