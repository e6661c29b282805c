"""Each unit as near to its reference as the rules allow, with no solver, so that nothing can fail.

`Envelope` always lets a unit keep its state until an outage or its limits end it, and lets its
level follow its limits. So deciding hour by hour never leads into a dead end.
"""

from collections.abc import Iterator

from markets.balancing.rules.days import resting_award
from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.quantities import step_of
from markets.balancing.rules.values import Award, Scope
from markets.common.vocabulary import TradeSide


def nearest_to_rest(envelope: Envelope) -> Iterator[Award]:
    """An award for each of the session's hours."""
    past = envelope.past_state
    was_on = past[envelope.hours.start - 1]
    since = max((hour for hour in past if hour and past[hour] != past[hour - 1]), default=None)
    last_kw = envelope.past_kw[-1] if envelope.past_kw else None
    for hour in envelope.hours:
        reach = envelope.reach[hour]
        low_kw, high_kw = reach.low_kw, reach.high_kw
        if last_kw is not None:
            level_kw = envelope.reach[hour - 1].level_kw(last_kw)
            down_kw, up_kw = envelope.ramps_kw(hour)
            low_kw, high_kw = max(low_kw, level_kw - down_kw), min(high_kw, level_kw + up_kw)
        on = envelope.own_state[hour]
        if on != was_on and (reach.on if was_on else reach.off):
            is_too_high_to_stop = was_on and low_kw > reach.low_kw
            if is_too_high_to_stop or _is_held(envelope, since, was_on, hour):
                on = was_on
        last_kw = min(max(envelope.valid[hour].reference_kw, low_kw), high_kw) if on else 0
        since, was_on = hour if on != was_on else since, on
        yield Award(envelope.unit_day.unit.code, hour, last_kw, _band_kw(envelope, hour, last_kw))


def _is_held(envelope: Envelope, since: int | None, on: bool, hour: int) -> bool:
    if since is None or not envelope.unit_day.unit.is_slow:
        return False
    is_own = envelope.is_own(since, on) and envelope.is_own(hour, not on)
    return hour in envelope.held_hours(since, on) and not is_own


def _band_kw(envelope: Envelope, hour: int, power_kw: int) -> int:
    """What still fits of the half-band that MSD procured."""
    reach = envelope.reach[hour]
    standing = resting_award(envelope.unit_day.hours[hour - 1], envelope.session.market)
    offered = step_of(envelope.valid[hour], Scope.RS, TradeSide.SELL)
    level_kw = reach.level_kw(power_kw)
    rooms_kw = reach.high_kw - level_kw, level_kw - reach.low_kw
    return min(standing.half_band_kw, offered.quantity_kw if offered else 0, *rooms_kw)
