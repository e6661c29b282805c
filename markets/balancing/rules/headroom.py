"""Tertiary reserve, which is free and has no ramp: all that counts is each zone's room for it.

Said of whole zones, it needs no column for each unit, and shows the solver what must be running.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from markets.balancing.rules.envelope import Envelope
from markets.balancing.rules.network import UNMET_EUR, Network
from markets.balancing.rules.outcome import Place
from markets.balancing.rules.quantities import between
from markets.balancing.rules.solver import INFINITY, Model, Terms, mw, negated
from markets.balancing.rules.unit_model import UnitModel
from markets.balancing.rules.values import Award, Service

TERTIARY = (Service.TERTIARY_UP, Service.TERTIARY_DOWN)
# Italy's seven zones make 34. More links could make very many.
_MOST_AREAS = 127


def add_headroom(
    model: Model, network: Network, units: Sequence[UnitModel], wanted_kw: Mapping[Place, int]
) -> None:
    """A zone's output keeps its reserve away from the running units' PMAX, and from their PMIN.

    The output is written as the energy that is wanted, less what comes over links or stays unmet.
    """
    running: defaultdict[Place, Terms] = defaultdict(list)
    for unit in units:
        for hour, on in unit.on.items():
            reach = unit.envelope.reach[hour]
            for service, limit_kw in zip(TERTIARY, (reach.high_kw, -reach.low_kw), strict=True):
                running[unit.unit.zone, hour, service] += [(on, mw(limit_kw))] if limit_kw else []

    places = [*network.relief, *(place for place, kw in wanted_kw.items() if kw)]
    zones, hours = sorted({place[0] for place in places}), sorted({place[1] for place in places})
    rows: dict[Place, int] = {}
    for place in product(zones, hours, TERTIARY):
        zone, hour, service = place
        energy, secondary = (zone, hour, Service.ENERGY), (zone, hour, Service.SECONDARY)
        relief, output_kw = network.relief.get(energy, []), wanted_kw.get(energy, 0)
        if service == Service.TERTIARY_DOWN:
            relief, output_kw = negated(relief), -output_kw
        terms = running[place] + relief + network.relief.get(secondary, [])
        if reserve_kw := wanted_kw.get(place, 0):
            column = model.column(INFINITY, UNMET_EUR[service])
            network.unmet.append((place, 1, column))
            terms.append((column, 1))
        if terms:
            rows[place] = model.row(terms, mw(output_kw + wanted_kw.get(secondary, 0) + reserve_kw))

    links = {(source, sink) for source, sink, _ in network.flows}
    for area, hour, service in product(islice(_areas(zones, links), _MOST_AREAS), hours, TERTIARY):
        model.cover(rows[zone, hour, service] for zone in area if (zone, hour, service) in rows)


def _areas(zones: Iterable[str], links: Collection[tuple[str, str]]) -> Iterator[list[str]]:
    """Each set of zones that links join, the smallest first."""
    areas = {frozenset([zone]) for zone in zones}
    while areas:
        yield from sorted(map(sorted, areas))
        areas = {area | set(link) for area in areas for link in links if len(area & {*link}) == 1}


def with_tertiary(
    awards: Iterable[Award], envelopes: Mapping[str, Envelope], wanted_kw: Mapping[Place, int]
) -> list[Award]:
    """Each zone's need goes to the units with room, first to those that are cheapest to call."""
    awards = list(awards)
    rooms = sorted(
        room
        for award in awards
        for room in _rooms(award, envelopes[award.unit])
        if wanted_kw.get(room.place)
    )
    left_kw, held_kw = Counter(wanted_kw), Counter[tuple[str, int, Service]]()
    for room in rooms:
        _, hour, service = room.place
        held_kw[room.unit, hour, service] = min(room.power_kw, left_kw[room.place])
        left_kw[room.place] -= held_kw[room.unit, hour, service]
    return [
        replace(
            award,
            tertiary_up_kw=held_kw[award.unit, award.hour, Service.TERTIARY_UP],
            tertiary_down_kw=held_kw[award.unit, award.hour, Service.TERTIARY_DOWN],
        )
        for award in awards
    ]


class _Room(NamedTuple):
    # Terna's cost of calling the first MWh. Downward it is paid, so that is negative.
    cost_cents: float
    unit: str
    place: Place
    power_kw: int


def _rooms(award: Award, envelope: Envelope) -> Iterator[_Room]:
    """What a running unit has left beyond its half-band, up and down."""
    valid, reach = envelope.valid[award.hour], envelope.reach[award.hour]
    if reach.off and not award.power_kw:
        return
    for service, sign, low_kw, high_kw in (
        (Service.TERTIARY_UP, 1, award.power_kw + award.half_band_kw, reach.high_kw),
        (Service.TERTIARY_DOWN, -1, reach.low_kw, award.power_kw - award.half_band_kw),
    ):
        if low_kw < high_kw:
            costs_cents = (sign * step.price_cents for step in between(valid, low_kw, high_kw))
            place = envelope.unit_day.unit.zone, award.hour, service
            yield _Room(min(costs_cents, default=inf), award.unit, place, high_kw - low_kw)
