import pytest
from django.core.checks import run_checks
from django.core.management.base import SystemCheckError

from config.market_day import JOBS
from config.warming import warm_up
from config.wiring import WIRING
from markets.common.wiring import wired, wiring
from markets.positions.cover import Unlimited

# As release 0.1.0 had it in its settings.
RELEASED = {
    "cover": "guarantees.cover.services.markets.GuaranteedCover",
    "on_change_of_limits": "config.reactions.ON_CHANGE_OF_LIMITS",
    "on_change_of_rules": "config.reactions.ON_CHANGE_OF_RULES",
    "on_events": "markets.messaging.webhooks.services.queue_deliveries",
    "on_results": "config.reactions.ON_RESULTS",
    "document_types": "config.documents.DOCUMENT_TYPES",
    "pipe_items": "config.documents.PIPE_ITEMS",
    "pipe_notifications": "config.downloads.PIPE_NOTIFICATIONS",
    "programmes": "nominations.queries.programmes.hourly_programmes",
    "remedies": "config.remedies.REMEDIES",
    "jobs": "config.market_day.JOBS",
    "last_traded_days": "markets.positions.queries.last_traded_days",
    "on_change_of_title": "config.reactions.ON_CHANGE_OF_TITLE",
    "on_suspension": "config.reactions.ON_SUSPENSION",
    "own_figures": "config.downloads.OWN_FIGURES",
    "submission_kinds": "config.submission_kinds.SUBMISSION_KINDS",
    "result_files": "config.downloads.RESULT_FILES",
}
A_JOB_TWICE = (*JOBS, JOBS[0])
NAMES_FOR_JOBS = ("final-check",)
TOO_FEW_ARGUMENTS = (lambda code: None,)


class HalfACover:
    available = hold = Unlimited.hold


def errors():
    return [str(error) for error in run_checks(tags=["wiring"])]


def test_the_settings_replace_one_part_and_leave_the_others(settings):
    settings.CONGRUA_WIRING = {}
    assert wiring() == WIRING
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {"cover": f"{__name__}.Unlimited"}
    assert (wiring().cover, wired("cover"), wiring().jobs) == (Unlimited, Unlimited, JOBS)
    assert errors() == []


def test_the_released_settings_give_the_shipped_wiring(settings):
    settings.CONGRUA_WIRING = RELEASED
    assert errors() == []
    assert wiring() == WIRING


@pytest.mark.parametrize(
    ("part", "path", "said"),
    [
        ("covers", "markets.positions.cover.Unlimited", "Did you mean 'cover'?"),
        ("cover", "markets.positions.cover.Endless", "Endless can't be imported"),
        ("cover", Unlimited, "Give a dotted path"),
        ("cover", f"{__name__}.HalfACover", "it lacks release, settle"),
        ("jobs", f"{__name__}.errors", "must be a list or a tuple"),
        ("jobs", f"{__name__}.NAMES_FOR_JOBS", "holds 'final-check', which must be a Job"),
        ("jobs", f"{__name__}.A_JOB_TWICE", "2 of them are named 'guarantee-review'"),
        ("on_suspension", f"{__name__}.TOO_FEW_ARGUMENTS", "must be callable with ("),
        ("submission_kinds", f"{__name__}.JOBS", "must be a dict"),
    ],
)
def test_a_mistake_is_named_with_its_part(settings, part, path, said):
    settings.CONGRUA_WIRING = {part: path}
    [error] = errors()
    assert error.startswith(f"CONGRUA_WIRING[{part!r}]")
    assert said in error


def test_a_web_process_does_not_start_on_faulty_wiring(settings):
    settings.CONGRUA_WIRING = {"job": "config.market_day.JOBS"}
    with pytest.raises(SystemCheckError, match="no such part"):
        warm_up()
