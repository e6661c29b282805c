"""Plays each scene at its instant, between the gates, however the clock got past it."""

import logging
from datetime import date, datetime
from functools import partial

from django.conf import settings
from django.db import transaction

from config.demo import counterparty
from config.demo.models import Act, Cast, RefusedScene
from config.demo.script import Scene, next_scenes
from markets.common import clock, journal
from markets.common.actors import Actor, require, require_staff
from markets.common.calendar import flow_day, period_at, period_start
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.in_flight import board
from markets.common.models import Submission
from markets.timetable.jobs import Cue

logger = logging.getLogger(__name__)

SLOT = "scenes"


def next_cue(now: datetime) -> Cue | None:
    """The first instant up to now that has scenes still to play."""
    if not (cast := Cast.objects.first()):
        return None
    scenes: list[Scene] = []
    if cast.operators_trade and cast.first_day:
        scenes += next_scenes(cast.first_day, cast.played_to, now)
    # The counterparty makes up for no quarter-hour that it missed.
    quarter_at = period_start(flow_day(now), period_at(now))
    if cast.counterparty_quotes and cast.played_to < quarter_at:
        scenes.append(Scene(quarter_at, counterparty.quote, flow_day(now), Act.QUOTES))
    if not scenes:
        return None
    at = min(scene.at for scene in scenes)
    return Cue(at, partial(_play_all, [scene for scene in scenes if scene.at == at]))


def begin(first_day: date, at: datetime) -> None:
    """The demo's operators trade from this instant on."""
    values = {"first_day": first_day, "operators_trade": True, "played_to": at}
    Cast.objects.update_or_create(pk=1, defaults=values)


def choose_cast(
    actor: Actor, *, counterparty_quotes: bool, operators_trade: bool | None = None
) -> None:
    """Who acts from now on. Nobody makes up for the time for which it was switched off."""
    require_staff(actor)
    require(settings.CONGRUA_SANDBOX, gettext_noop("Only a sandbox has invented operators."))
    with transaction.atomic():
        now = clock.now()
        cast, _ = Cast.objects.select_for_update().get_or_create(pk=1, defaults={"played_to": now})
        if operators_trade and not cast.first_day:
            message = gettext_noop("This sandbox lacks the demo's operators.")
            raise Refused(Fault("no_demo", message, column="operators_trade"))
        did_quote = cast.counterparty_quotes
        if counterparty_quotes:
            counterparty.enter()
        if not cast.operators_trade:
            cast.played_to = max(cast.played_to, now)
        if operators_trade is not None:
            cast.operators_trade = operators_trade
        cast.counterparty_quotes = counterparty_quotes
        cast.save(update_fields=["operators_trade", "counterparty_quotes", "played_to"])
        chosen = {"operators_trade": cast.operators_trade, "quotes": counterparty_quotes}
        journal.record(actor, "choose cast", "sandbox", now, **chosen)
    if counterparty_quotes:
        _play(Scene(now, counterparty.quote, flow_day(now), Act.QUOTES))
    elif did_quote:
        _play(Scene(now, counterparty.leave, flow_day(now), Act.QUOTES))


def _play_all(scenes: list[Scene]) -> bool:
    """Whether this call played them. If it is killed, the next tick plays them again."""
    if not board().take_slot(SLOT):
        return False
    try:
        waiting = Cast.objects.filter(played_to__lt=scenes[0].at)
        if not waiting.exists():
            return False
        for scene in scenes:
            _play(scene)
        waiting.update(played_to=scenes[0].at)
        return True
    finally:
        board().free_slot(SLOT)


def _play(scene: Scene) -> None:
    """Whatever goes wrong is left for staff to see, and the market goes on."""
    try:
        scene.play(scene.day)
    except Refused as refusal:
        faults = refusal.faults
    except Exception as error:
        logger.exception("The scene %s of %s failed", scene.act, scene.day)
        message = gettext_noop("It failed with %(error)s. The log has the details.")
        faults = [Fault("failed", message, {"error": type(error).__name__})]
    else:
        return
    RefusedScene.objects.create(
        at=scene.at, act=scene.act, flow_day=scene.day, fault_data=Submission.as_data(faults)
    )
