"""What a set of awards costs, and what it gives to each zone."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from markets.balancing.rules.days import resting_award
from markets.balancing.rules.envelope import extra_starts, standing_starts
from markets.balancing.rules.quantities import hourly_cost_millicents
from markets.balancing.rules.rounding import half_up
from markets.balancing.rules.values import Award, Market, Problem, Service

# A zone, an hour and a service.
Place: TypeAlias = tuple[str, int, Service]


def awards_by_unit(problem: Problem, awards: Iterable[Award]) -> dict[str, list[Award]]:
    """Each unit's whole day: the past as it stands, then the awards, or rest without one."""
    given = {(award.unit, award.hour): award for award in awards}
    session = problem.session
    return {
        unit_day.unit.code: [
            hour.award(session.market)
            if number < session.first_hour
            else given.get((unit_day.unit.code, number)) or resting_award(hour, session.market)
            for number, hour in enumerate(unit_day.hours, 1)
        ]
        for unit_day in problem.unit_days
    }


def cost_cents(problem: Problem, awards: Iterable[Award]) -> int:
    """The session's hours as bid, and the starts beyond those in PMI that it adds or spares."""
    market, past = problem.session.market, problem.session.first_hour - 1
    by_unit = awards_by_unit(problem, awards)
    millicents = 0
    for unit_day in problem.unit_days:
        powers_kw = [award.power_kw for award in by_unit[unit_day.unit.code]]
        for hour, power_kw in zip(unit_day.hours[past:], powers_kw[past:], strict=True):
            millicents += hourly_cost_millicents(hour.valid(market), power_kw)
        starts = extra_starts(unit_day, powers_kw) - standing_starts(unit_day, problem.session)
        millicents += 1000 * (unit_day.start_price_cents or 0) * starts
    return half_up(millicents, 1000)


def needed_kw(problem: Problem) -> Counter[Place]:
    """Terna's needs in the session's hours. MB must also keep the half-bands that MSD procured."""
    needed: Counter[Place] = Counter()
    first_hour = problem.session.first_hour
    for need in problem.needs or ():
        if need.hour >= first_hour:
            powers_kw = (
                need.energy_kw,
                need.secondary_kw,
                need.tertiary_up_kw,
                need.tertiary_down_kw,
            )
            for service, power_kw in zip(Service, powers_kw, strict=True):
                needed[need.zone, need.hour, service] += power_kw
    if problem.session.market == Market.MB:
        for unit_day in problem.unit_days:
            for number, hour in enumerate(unit_day.hours[first_hour - 1 :], first_hour):
                needed[unit_day.unit.zone, number, Service.SECONDARY] += hour.msd_award.half_band_kw
    return needed


def lacking_kw(problem: Problem, awards: Iterable[Award]) -> Counter[Place]:
    """Each need, less what the zone's own units give."""
    market, past = problem.session.market, problem.session.first_hour - 1
    by_unit = awards_by_unit(problem, awards)
    lacking = needed_kw(problem)
    for unit_day in problem.unit_days:
        for hour, award in zip(
            unit_day.hours[past:], by_unit[unit_day.unit.code][past:], strict=True
        ):
            energy_kw = award.power_kw - hour.valid(market).reference_kw
            powers_kw = energy_kw, award.half_band_kw, award.tertiary_up_kw, award.tertiary_down_kw
            for service, power_kw in zip(Service, powers_kw, strict=True):
                lacking[unit_day.unit.zone, award.hour, service] -= power_kw
    return lacking
