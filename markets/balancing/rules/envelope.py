"""What a session may ask of a unit: its limits, its ramps, and the 12 and 4 hour rules."""

from dataclasses import dataclass
from itertools import pairwise

from markets.balancing.rules.programme import MAX_RAMP_MINUTES
from markets.balancing.rules.quantities import step_of
from markets.balancing.rules.values import Market, Scope, Session, UnitDay, Valid
from markets.common.vocabulary import TradeSide

HOURS_IN_SERVICE = 12
HOURS_IN_ONE_STATE = 4


@dataclass(frozen=True, slots=True)
class Reach:
    """An hour's choices: off at 0, or on from `low_kw` to `high_kw`."""

    off: bool
    on: bool
    low_kw: int
    high_kw: int

    def allows(self, power_kw: int) -> bool:
        on = self.on and self.low_kw <= power_kw <= self.high_kw
        return on or (self.off and power_kw == 0)

    def level_kw(self, power_kw: int) -> int:
        """The power that ramps are measured on: between 0 and PMIN there is no ramp."""
        return min(max(power_kw, self.low_kw), self.high_kw)


def reach_of(valid: Valid, is_slow: bool) -> Reach:
    pmin_kw, pmax_kw = valid.technical.pmin_kw, valid.technical.pmax_kw
    if valid.steps and pmin_kw == 0 and not is_slow:
        return Reach(False, True, 0, pmax_kw)
    if valid.steps:
        minimo, spegnimento = (step_of(valid, Scope.AS, purpose) for purpose in TradeSide)
        on = pmax_kw > 0 and (valid.reference_kw >= pmin_kw or minimo is not None)
        off = 0 in (valid.reference_kw, pmin_kw) or spegnimento is not None
        # A slow unit in service gives something, even if its PMIN is 0.
        low_kw = max(pmin_kw, 1) if on else pmin_kw
        if on or off:
            return Reach(off, on, low_kw, pmax_kw if on else low_kw)
    return _fixed_at(valid.reference_kw, pmin_kw)


def _fixed_at(power_kw: int, pmin_kw: int) -> Reach:
    return Reach(power_kw == 0, power_kw != 0, power_kw or pmin_kw, power_kw or pmin_kw)


def count_starts(was_on: bool, powers_kw: list[int]) -> int:
    states = [was_on, *(power_kw > 0 for power_kw in powers_kw)]
    return sum(on and not before for before, on in pairwise(states))


def extra_starts(unit_day: UnitDay, powers_kw: list[int]) -> int:
    """The starts beyond those in PMI. The day begins in the state of PMI's first hour."""
    pmi_kw = [hour.pmi_kw for hour in unit_day.hours]
    return max(0, count_starts(pmi_kw[0] > 0, powers_kw) - count_starts(pmi_kw[0] > 0, pmi_kw))


def standing_starts(unit_day: UnitDay, session: Session) -> int:
    """The extra starts that earlier sessions have caused, and that are no cost of this one."""
    past, rest = unit_day.hours[: session.first_hour - 1], unit_day.hours[session.first_hour - 1 :]
    powers_kw = [hour.award(session.market).power_kw for hour in past]
    return extra_starts(unit_day, powers_kw + [h.valid(session.market).reference_kw for h in rest])


class Envelope:
    """Its mappings go by hour. Hour 0 stands for the end of the day before."""

    def __init__(self, unit_day: UnitDay, session: Session) -> None:
        self.unit_day, self.session = unit_day, session
        self.hours = range(session.first_hour, len(unit_day.hours) + 1)
        self.valid = {n: hour.valid(session.market) for n, hour in enumerate(unit_day.hours, 1)}
        self.past_kw = [
            hour.award(session.market).power_kw for hour in unit_day.hours[: session.first_hour - 1]
        ]
        self.reach = {n: reach_of(valid, unit_day.unit.is_slow) for n, valid in self.valid.items()}
        self._own_kw = {n: r.level_kw(self.valid[n].reference_kw) for n, r in self.reach.items()}
        was_on = unit_day.hours[0].pmi_kw > 0
        self.own_state = {0: was_on} | {
            n: reach.on and (self.valid[n].reference_kw != 0 or not reach.off)
            for n, reach in self.reach.items()
        }
        self.past_state = {0: was_on} | {n: kw != 0 for n, kw in enumerate(self.past_kw, 1)}
        for n, power_kw in enumerate(self.past_kw, 1):
            self.reach[n] = _fixed_at(power_kw, self.valid[n].technical.pmin_kw)
        self._released = unit_day.released and session.market == Market.MSD

    def ramps_kw(self, hour: int) -> tuple[int, int]:
        """How far the level may fall and rise from the hour before.

        It may always move as the reference does, and as a change in the limits forces it to.
        """
        before, now = self.valid[hour - 1].technical, self.valid[hour].technical
        own_kw = self._own_kw[hour] - self._own_kw[hour - 1]
        last, reach = self.reach[hour - 1], self.reach[hour]
        down_kw = MAX_RAMP_MINUTES * (before.ramp_down_kw_per_min + now.ramp_down_kw_per_min)
        up_kw = MAX_RAMP_MINUTES * (before.ramp_up_kw_per_min + now.ramp_up_kw_per_min)
        # Off is level with PMIN, so a unit that stays off follows PMIN down.
        idle_kw = last.low_kw - reach.low_kw if last.off else 0
        return (
            max(down_kw, -own_kw, last.high_kw - reach.high_kw, idle_kw),
            max(up_kw, own_kw, reach.low_kw - last.low_kw),
        )

    def is_own(self, hour: int, on: bool) -> bool:
        """Whether the reference itself starts, or stops, at this hour."""
        return self.own_state[hour] == on != self.own_state[hour - 1]

    def held_hours(self, since: int, on: bool) -> range:
        """The session's hours that must keep a state entered at `since`. An outage ends them."""
        first = max(since, self.hours.start)
        if on and self._released and since < first:
            return range(0)
        end = min(since + (HOURS_IN_SERVICE if on else HOURS_IN_ONE_STATE), self.hours.stop)
        unable = (
            n for n in range(first, end) if not (self.reach[n].on if on else self.reach[n].off)
        )
        return range(first, next(unable, end))
