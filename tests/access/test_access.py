from datetime import timedelta
from importlib import import_module
from pathlib import Path

import pytest
from django.db.models import QuerySet

from config.operations import health
from markets.common.models import Submission
from markets.messaging import services
from markets.messaging.api import views
from tests.access.declaring import read, write
from tests.access.walking import Walk

APPS = sorted(path.stem for path in (Path(__file__).parent / "routes").glob("*.py"))


def declared(market, apps=APPS):
    modules = [import_module(f"tests.access.routes.{app}") for app in apps]
    return [route for module in modules for route in module.routes(market)]


def test_every_route_keeps_out_strangers_other_operators_and_the_writes_of_viewers(
    market, monkeypatch
):
    # Nothing ticks during the walk.
    monkeypatch.setattr(health, "STALE_TICK", timedelta(days=1))
    routes, walk = declared(market), Walk(market)
    if breaches := [*walk.unknown(routes), *walk.breaches(routes)]:
        pytest.fail("\n".join(breaches), pytrace=False)


def test_walk_finds_a_route_and_a_method_that_nobody_declared(market):
    unknown = [line.split(": ")[0] for line in Walk(market).unknown([read("api:units")])]
    assert {"api:zones", "desk", "POST api:units"} <= set(unknown)


def test_walk_finds_a_query_that_is_not_scoped(market, monkeypatch):
    routes = [route for route in declared(market, ["messaging"]) if route.name == "api:submission"]
    monkeypatch.setattr(views, "submissions_of", lambda actor: QuerySet(Submission))
    breaches = "\n".join(Walk(market).breaches(routes))
    assert "another operator reads secret-plan" in breaches
    assert "another operator can tell the row from a missing one" in breaches


def test_walk_finds_a_write_that_checks_neither_role_nor_owner(market, monkeypatch):
    routes = [
        route for route in declared(market, ["messaging"]) if route.name == "api:read_notices"
    ]
    notices = services.unread_notices_of(market.actor("ALFA"))
    monkeypatch.setattr(services, "require_trader", lambda actor: None)
    monkeypatch.setattr(services, "unread_notices_of", lambda actor: notices.all())
    breaches = "\n".join(Walk(market).breaches(routes))
    assert "another operator changes common_notice" in breaches
    assert "a viewer changes common_journalentry, common_notice" in breaches


def test_walk_finds_an_open_door_and_a_request_that_proves_nothing(market):
    assert list(Walk(market).breaches([read("api:docs"), write("api:delegations")])) == [
        "GET api:docs: a stranger gets 200",
        "POST api:delegations: its owner gets 422",
        "POST api:delegations: its owner changes nothing",
    ]
