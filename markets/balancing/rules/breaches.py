"""The words for what the verifier finds."""

from markets.common.faults import Fault, gettext_noop

_MESSAGES = {
    "unit_not_in_session": gettext_noop("%(unit)s takes no part in this session."),
    "hour_not_in_session": gettext_noop("%(unit)s: %(session)s doesn't cover hour %(hour)s."),
    "awarded_twice": gettext_noop("%(unit)s has two results for hour %(hour)s."),
    "outside_limits": gettext_noop(
        "%(unit)s, hour %(hour)s: %(power)s MW is neither 0 nor from %(pmin)s to %(pmax)s MW."
    ),
    "not_offered": gettext_noop("%(unit)s, hour %(hour)s: no valid offer reaches %(power)s MW."),
    "reserve_negative": gettext_noop("%(unit)s, hour %(hour)s: a reserve can't be negative."),
    "half_band_too_wide": gettext_noop(
        "%(unit)s, hour %(hour)s: the half-band is above the valid %(most)s MW."
    ),
    "no_room_for_reserve": gettext_noop(
        "%(unit)s, hour %(hour)s: the reserve doesn't fit between the programme and the limits."
    ),
    "ramp_too_steep": gettext_noop(
        "%(unit)s, hour %(hour)s: the ramps allow a change of %(most)s MW at most."
    ),
    "service_too_short": gettext_noop(
        "%(unit)s starts in hour %(since)s and stops in hour %(hour)s, before 12 hours are over."
    ),
    "stop_too_short": gettext_noop(
        "%(unit)s stops in hour %(since)s and starts in hour %(hour)s, before 4 hours are over."
    ),
    "link_overloaded": gettext_noop("%(link)s, hour %(hour)s: the link has room for %(most)s MW."),
    "need_misreported": gettext_noop(
        "%(zone)s, hour %(hour)s, %(service)s: %(unmet)s MW is unmet, not %(reported)s MW."
    ),
    "wrong_cost": gettext_noop("The cost is not that of the accepted offers."),
    "command_of_another_unit": gettext_noop(
        "The command of %(time)s is for another unit, %(unit)s."
    ),
    "command_ends_first": gettext_noop("%(unit)s: the command of %(time)s ends before it starts."),
    "command_outside_day": gettext_noop("%(unit)s: the command of %(time)s is not within the day."),
    "command_between_seconds": gettext_noop(
        "%(unit)s: the command of %(time)s must start and end on a whole second."
    ),
    "command_not_offered": gettext_noop("%(unit)s has no valid offer for the command of %(time)s."),
    "command_outside_limits": gettext_noop(
        "%(unit)s: the command of %(time)s leads neither to 0 nor between PMIN and PMAX."
    ),
    "held_below_pmin": gettext_noop(
        "From %(time)s a command holds %(unit)s at %(power)s MW, between 0 and its PMIN of"
        " %(pmin)s MW. Quarter-hours like this: %(count)s."
    ),
}


def breach(code: str, **facts: str | int) -> Fault:
    return Fault(code, _MESSAGES[code], facts)
