"""Plays the demo's first days through the real services and the real timetable."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time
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
from config.demo.fleet import STAFF
from config.demo.progress import Step, take_steps
from markets.common import clock
from markets.common.calendar import ONE_DAY, ROME, local_instant
from markets.timetable.models import Run
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock, start_sandbox

HANDOVER = time(9)


class Scene(NamedTuple):
    """Something that the demo's operators do for a flow day, at an instant."""

    at: datetime
    play: Callable[[date], None]
    day: date


def scenes(today: date) -> Iterator[Scene]:
    yesterday, tomorrow = today - ONE_DAY, today + ONE_DAY
    yield Scene(local_instant(yesterday - ONE_DAY, time(7)), registry.register, yesterday)
    yield Scene(local_instant(yesterday - ONE_DAY, time(7)), guarantees.give_guarantees, yesterday)
    yield Scene(local_instant(yesterday - ONE_DAY, time(8, 30)), trading.predefine, yesterday)
    yield Scene(local_instant(yesterday - ONE_DAY, time(8, 30)), balancing.predefine, yesterday)
    yield Scene(
        local_instant(yesterday - ONE_DAY, time(8, 30)), contracts.sign_a_contract, yesterday
    )
    yield Scene(local_instant(today, time(8, 40)), contracts.ask_the_brp, tomorrow + ONE_DAY)
    for day in (yesterday, today, tomorrow):
        morning = local_instant(day - ONE_DAY, time(8, 40))
        yield Scene(morning, trading.limit_links, day)
        yield Scene(morning, trading.offer_day_ahead, day)
        yield Scene(morning, contracts.offer_the_contract, day)
    for day in (yesterday, today):
        eve = day - ONE_DAY
        yield Scene(local_instant(eve, time(14, 20)), trading.offer_intraday, day)
        yield Scene(local_instant(eve, time(15, 40)), registry.restrict_units, day)
        yield Scene(local_instant(eve, time(15, 40)), balancing.send_technical_data, day)
        yield Scene(local_instant(eve, time(16, 10)), nominating.nominate, day)
        yield Scene(local_instant(eve, time(16, 10)), balancing.offer, day)
        yield Scene(local_instant(eve, time(17, 10)), balancing.send_needs, day)
        yield Scene(local_instant(day, time(8, 40)), balancing.command, day)
    yield Scene(local_instant(today, time(8, 40)), metering.meter, yesterday)
    yield Scene(local_instant(today, time(8, 45)), quoting.quote, today)
    yield Scene(
        local_instant(today, time(8, 40)), registry.ask_for_a_delegation, tomorrow + ONE_DAY
    )


def play(today: date) -> None:
    """Leaves the clock at 09:00, with yesterday and today traded and tomorrow open."""
    story = sorted(scenes(today), key=lambda scene: scene.at)
    start_sandbox(STAFF, story[0].at)
    steps = [
        Step(f"{scene.at.astimezone(ROME):%a %H:%M}", partial(_stage, scene)) for scene in story
    ]
    take_steps([*steps, Step("", partial(advance_to, local_instant(today, HANDOVER)))])


def _stage(scene: Scene) -> None:
    advance_to(scene.at)
    scene.play(scene.day)


def advance_to(to: datetime) -> None:
    if clock.now() < to:
        advance_clock(STAFF, to)
        run_due()
    if failed := Run.objects.exclude(error="").first():
        raise RuntimeError(f"The demo's run of {failed} failed:\n{failed.error}")
