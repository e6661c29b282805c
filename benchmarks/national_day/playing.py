"""Plays the scenes and the faults in the order of their times, and judges the day."""

import sys
import time
from collections.abc import Collection

from benchmarks.measuring import Result
from benchmarks.national_day import story, verdict
from benchmarks.national_day.crowd import crowd
from benchmarks.national_day.faults import FAULTS
from benchmarks.national_day.fleet import invent_fleet
from benchmarks.national_day.site import PROCESSES, Site
from benchmarks.national_day.stage import Stage
from markets.common.calendar import ROME
from tests.market import DAY


def play(
    site: Site, units: int, clients: int, pause_seconds: float, faults: Collection[str]
) -> list[Result]:
    """With a fault the day is short, and its answers are not held to their targets."""
    end = story.SHORT_END if faults else story.END
    scenes = [*(FAULTS[name] for name in faults), *(s for s in story.SCENES if s.at < end)]
    stage = Stage(site, invent_fleet(DAY, units), story.START, every_gate=not faults)
    site.start(*PROCESSES)
    stage.admit_operators()
    stage.give_guarantees()
    began, told = time.monotonic(), 0

    def tell(what: str) -> None:
        nonlocal told
        calls = stage.record.calls[told:]
        told += len(calls)
        _say(f"{time.monotonic() - began:4.0f} s: {what}; meanwhile {verdict.of_reads(calls)}")

    with crowd(stage, clients, pause_seconds):
        for scene in sorted(scenes, key=lambda scene: scene.at):
            stage.go_to(scene.at)
            tell(f"{scene.at.astimezone(ROME):%a %H:%M}")
            scene.play(stage)
            tell("its scene is played")
        stage.go_to(end)
    tell("the end")
    _say(*verdict.by_route(stage.record))
    service = () if faults else verdict.service(stage.record)
    return [*service, *verdict.integrity(stage.record, end)]


def _say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)
