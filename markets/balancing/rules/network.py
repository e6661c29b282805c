"""The zones' balance: flows over the links, and the needs that stay unmet."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from markets.balancing.rules.outcome import Place, cost_cents, lacking_kw
from markets.balancing.rules.solver import INFINITY, Model, NoSelection, Terms, mw
from markets.balancing.rules.values import Award, Flow, Problem, Result, Room, Service, Unmet

# Per MW and hour. Energy is met first, then secondary reserve, then tertiary.
UNMET_EUR = {
    Service.ENERGY: 1e6,
    Service.SECONDARY: 3e5,
    Service.TERTIARY_UP: 1e5,
    Service.TERTIARY_DOWN: 1e5,
}
_ROUTING_SECONDS = 30


class Network:
    """Adds to a model a row for each zone, hour and service. Only energy crosses links."""

    def __init__(
        self,
        model: Model,
        problem: Problem,
        wanted_kw: Mapping[Place, int],
        supply: Mapping[Place, Terms],
        flow_eur: float = 0,
    ) -> None:
        self.flows: dict[tuple[str, str, int], int] = {}
        self.unmet: list[tuple[Place, int, int]] = []
        # What meets a need in place of the zone's own units: flows, and leaving it unmet.
        self.relief: defaultdict[Place, Terms] = defaultdict(list)
        for (source, sink), room_kw in sorted(problem.room_kw.items()):
            for hour in range(problem.session.first_hour, len(room_kw) + 1):
                if room_kw[hour - 1] > 0:
                    column = model.column(mw(room_kw[hour - 1]), flow_eur)
                    self.flows[source, sink, hour] = column
                    self.relief[source, hour, Service.ENERGY].append((column, -1))
                    self.relief[sink, hour, Service.ENERGY].append((column, 1))
        wanted = (place for place, kw in wanted_kw.items() if kw)
        for place in sorted({*supply, *self.relief, *wanted}):
            service = place[2]
            for sign in (1, -1) if service == Service.ENERGY else (1,):
                column = model.column(INFINITY, UNMET_EUR[service])
                self.unmet.append((place, sign, column))
                self.relief[place].append((column, sign))
            wanted_mw = mw(wanted_kw.get(place, 0))
            model.row([*supply.get(place, ()), *self.relief[place]], wanted_mw, wanted_mw)


def result_of(problem: Problem, awards: Iterable[Award], cut_off: float = INFINITY) -> Result:
    """Completes awards with their cost, the least flows that carry them, and what stays unmet."""
    awards = tuple(awards)
    if problem.needs is None:
        return Result(awards, (), (), cost_cents(problem, awards))
    # Reserve beyond the need is no fault.
    wanted_kw = {
        place: power_kw
        for place, power_kw in lacking_kw(problem, awards).items()
        if power_kw > 0 or (power_kw < 0 and place[2] == Service.ENERGY)
    }
    if not wanted_kw:
        return Result(awards, (), (), cost_cents(problem, awards))
    model = Model(cut_off)
    network = Network(model, problem, wanted_kw, {}, flow_eur=1)
    try:
        values_kw = model.in_whole_kw(None, _ROUTING_SECONDS)
    except NoSelection:
        # With no flows the result still holds, and each zone reports all that it lacks.
        lacking = tuple(Unmet(*place, power_kw) for place, power_kw in sorted(wanted_kw.items()))
        return Result(awards, (), lacking, cost_cents(problem, awards))
    flows = (Flow(*way, values_kw[at]) for way, at in network.flows.items() if values_kw[at])
    unmet = (
        Unmet(*place, sign * values_kw[at]) for place, sign, at in network.unmet if values_kw[at]
    )
    return Result(awards, tuple(flows), tuple(unmet), cost_cents(problem, awards))


def room_after(room_kw: Room, flows: Iterable[Flow]) -> Room:
    """A flow takes room in its own direction, and frees as much in the other."""
    left_kw = {way: list(hours_kw) for way, hours_kw in room_kw.items()}
    for flow in flows:
        for way, sign in (
            ((flow.from_zone, flow.to_zone), -1),
            ((flow.to_zone, flow.from_zone), 1),
        ):
            if way in left_kw:
                left_kw[way][flow.hour - 1] += sign * flow.power_kw
    return {way: tuple(max(kw, 0) for kw in hours_kw) for way, hours_kw in left_kw.items()}
