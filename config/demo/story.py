"""The demo's first start: it sets the stage, and moves the clock through the first days."""

from collections.abc import Iterator
from datetime import date, datetime, time
from functools import partial

from config.demo import balancing, guarantees, living, registry, trading
from config.demo.fleet import STAFF
from config.demo.models import Cast, RefusedScene
from config.demo.progress import Step, take_steps
from config.demo.script import REACH, Scene, scenes_of
from markets.common import clock
from markets.common.calendar import ONE_DAY, ROME, days_between, local_instant
from markets.timetable.models import Run
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock, start_sandbox

__all__ = ["HANDOVER", "Scene", "advance_to", "play", "scenes"]

HANDOVER = time(9)


def scenes(today: date) -> Iterator[Scene]:
    """All that is played before the handover."""
    yield from _openings(today)
    first_day, handover = today - ONE_DAY, local_instant(today, HANDOVER)
    for day in days_between(first_day, today + REACH):
        yield from (scene for scene in scenes_of(day, first_day) if scene.at <= handover)


def play(today: date, *, lives_on: bool = False) -> None:
    """Leaves the clock at 09:00, with yesterday and today traded and tomorrow open."""
    openings = list(_openings(today))
    start_sandbox(STAFF, openings[0].at)
    living.begin(today - ONE_DAY, openings[0].at)
    instants = {local_instant(today, HANDOVER), *(scene.at for scene in scenes(today))}
    take_steps(
        [
            Step(f"{at.astimezone(ROME):%a %H:%M}", partial(_stage, at, openings))
            for at in sorted(instants)
        ]
    )
    Cast.objects.update(operators_trade=lives_on)


def _openings(today: date) -> Iterator[Scene]:
    """What happens only once."""
    first_day, eve = today - ONE_DAY, today - 2 * ONE_DAY
    yield Scene(local_instant(eve, time(7)), registry.register, first_day)
    yield Scene(local_instant(eve, time(7)), guarantees.give_guarantees, first_day)
    yield Scene(local_instant(eve, time(8, 20)), trading.predefine, first_day)
    yield Scene(local_instant(eve, time(8, 20)), balancing.predefine, first_day)
    yield Scene(local_instant(today, time(8, 40)), registry.ask_for_a_delegation, today + REACH)


def _stage(at: datetime, openings: list[Scene]) -> None:
    advance_to(at)
    for scene in openings:
        if scene.at == at:
            scene.play(scene.day)


def advance_to(to: datetime) -> None:
    if clock.now() < to:
        advance_clock(STAFF, to)
        run_due()
    if failed := Run.objects.exclude(error="").first():
        raise RuntimeError(f"The demo's run of {failed} failed:\n{failed.error}")
    if refused := RefusedScene.objects.first():
        raise RuntimeError(f"The demo's scene {refused} was refused:\n{refused.faults}")
