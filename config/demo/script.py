"""What the demo's operators and its Terna do for each flow day, and when."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from config.demo import (
    balancing,
    contracts,
    guarantees,
    metering,
    nominating,
    quoting,
    registry,
    trading,
)
from config.demo.models import Act
from markets.common.calendar import ONE_DAY, days_between, flow_day, local_instant
from markets.timetable.queries import gates_on
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.services.sandbox import LONGEST_MOVE

# A flow day's scenes lie within this many days of it.
REACH = timedelta(days=2)
LEAST_LEAD, INTRADAY_LEAD = timedelta(minutes=10), timedelta(minutes=40)
MORNING = time(8, 40)


class Scene(NamedTuple):
    """Something that the demo's operators do for a flow day, at an instant."""

    at: datetime
    play: Callable[[date], None]
    day: date
    act: Act = Act.REGISTRY


def next_scenes(first_day: date, after: datetime, now: datetime) -> list[Scene]:
    """Those of the first instant after `after`, if that has come, in their order."""
    found: list[Scene] = []
    for day in days_between(max(first_day, flow_day(after) - REACH), flow_day(now) + REACH):
        if found and day - REACH > flow_day(found[0].at):
            break
        # After a long stop the market trades again on its last two weeks alone.
        is_recent = day >= flow_day(now - LONGEST_MOVE) - REACH
        scenes = scenes_of(day, first_day) if is_recent else _upkeep(day, first_day)
        found += (scene for scene in scenes if after < scene.at <= now)
        found.sort(key=lambda scene: scene.at)
    return [scene for scene in found if scene.at == found[0].at]


def scenes_of(day: date, first_day: date) -> Iterator[Scene]:
    gates = gates_on(day)
    yield from _upkeep(day, first_day)
    yield from _essentials(day, gates)
    # The first start leaves these out until its last morning, to be quick.
    last_morning = local_instant(first_day + ONE_DAY, MORNING)
    yield from (scene for scene in _extras(day, gates) if scene.at >= last_morning)


def _upkeep(day: date, first_day: date) -> Iterator[Scene]:
    """What later days depend on."""
    age = (day - first_day).days
    if age % contracts.DAYS == 0:
        at = local_instant(day - REACH if age else day - ONE_DAY, time(8, 30))
        yield Scene(at, contracts.sign_a_contract, day, Act.CONTRACT)
    if age % contracts.DAYS == 3:
        yield Scene(local_instant(day - REACH, MORNING), contracts.ask_the_brp, day, Act.CONTRACT)
    if age:
        yield Scene(local_instant(day, time(9, 30)), guarantees.settle_up, day, Act.PAYMENTS)


def _essentials(day: date, gates: list[Gate]) -> Iterator[Scene]:
    def on_the_eve(usual: time, before: GateKind) -> datetime:
        """Earlier than usual, under a timetable whose gate would have closed."""
        latest = (gate.planned_at - LEAST_LEAD for gate in gates if gate.kind == before)
        return min([local_instant(day - ONE_DAY, usual), *latest])

    morning = on_the_eve(MORNING, GateKind.DAY_AHEAD)
    yield Scene(morning, trading.limit_links, day, Act.LIMITS)
    yield Scene(morning, trading.offer_day_ahead, day, Act.OFFERS)
    at = on_the_eve(MORNING, GateKind.CET_OFFERS)
    yield Scene(at, contracts.offer_the_contract, day, Act.CET_OFFERS)
    for gate in _intraday(gates)[:1]:
        offer = partial(trading.offer_intraday, session=gate.name)
        yield Scene(gate.planned_at - INTRADAY_LEAD, offer, day, Act.OFFERS)
    at = on_the_eve(time(15, 40), GateKind.TECHNICAL_DATA)
    yield Scene(at, registry.restrict_units, day, Act.MARGINS)
    yield Scene(at, balancing.send_technical_data, day, Act.TECHNICAL_DATA)
    at = on_the_eve(time(16, 10), GateKind.MSD_OFFERS)
    yield Scene(at, nominating.nominate, day, Act.NOMINATIONS)
    yield Scene(at, balancing.offer, day, Act.BALANCING_OFFERS)
    yield Scene(on_the_eve(time(17, 10), GateKind.MSD), balancing.send_needs, day, Act.NEEDS)
    yield Scene(local_instant(day, MORNING), balancing.command, day, Act.COMMANDS)
    yield Scene(local_instant(day + ONE_DAY, MORNING), metering.meter, day, Act.READINGS)


def _extras(day: date, gates: list[Gate]) -> Iterator[Scene]:
    for gate in _intraday(gates)[1:]:
        offer = partial(trading.offer_again, session=gate.name)
        yield Scene(gate.planned_at - INTRADAY_LEAD, offer, day, Act.OFFERS)
        yield Scene(gate.planned_at + LEAST_LEAD, nominating.follow_trades, day, Act.NOMINATIONS)
    for at in quoting.rounds_of(day):
        yield Scene(at, quoting.quote, day, Act.QUOTES)
    yield Scene(local_instant(day + REACH, MORNING), metering.read_late, day, Act.READINGS)


def _intraday(gates: list[Gate]) -> list[Gate]:
    return [gate for gate in gates if gate.kind == GateKind.INTRADAY]
