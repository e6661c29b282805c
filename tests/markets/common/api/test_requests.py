from datetime import timedelta

import pytest
from django.contrib.staticfiles import finders
from django.core.cache import cache
from django.core.management import call_command
from django.utils import timezone

from markets.common.api import throttling
from markets.registry.models import Token, User
from tests.api import ROOT, Api, refusal
from tests.market import DAY


@pytest.fixture
def alfa(market):
    return Api.of(market, "ALFA")


def test_schema_validates_without_warnings(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    assert "/api/v1/units/" in (tmp_path / "schema.yaml").read_text()


def test_the_schema_comes_in_the_format_that_is_asked_for(client, db):
    def schema(**query):
        return client.get(f"{ROOT}schema/", query)

    assert "/api/v1/units/" in schema(format="json").json()["paths"]
    assert schema(format="json").content == schema().content
    assert schema(format="yaml").text.startswith("openapi: 3.")
    assert refusal(schema(format="xml"))[::2] == (400, "format")


def test_every_route_may_be_asked_for_json_and_for_no_other_format(alfa):
    assert alfa.rows("units/", format="json") == alfa.rows("units/") != []
    assert refusal(alfa.get("units/", format="csv")) == (400, "unknown_field", "format")


def test_browsable_docs_load_only_installed_assets(client, db):
    page = client.get(f"{ROOT}docs/").text
    assets = [part.split('"')[0] for part in page.split('="/static/')[1:]]
    assert len(assets) == page.count("href=") + page.count("src=") > 0
    assert all(finders.find(asset) for asset in assets)


@pytest.mark.parametrize("token", [None, "congrua_unknown", "é"])
def test_request_without_a_good_token_is_challenged(db, token):
    response = Api(token).get("me/")
    assert response.status_code == 401
    assert response["WWW-Authenticate"].startswith("Bearer")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda: Token.objects.update(expires_at=timezone.now() - timedelta(seconds=1)),
        lambda: Token.objects.update(revoked_at=timezone.now()),
        lambda: User.objects.update(is_active=False),
    ],
    ids=["expired", "revoked", "user not active"],
)
def test_spoilt_token_stops_working(alfa, spoil):
    assert alfa.get("me/").status_code == 200
    spoil()
    assert refusal(alfa.get("me/")) == (401, "bad_token", None)


def test_portal_session_is_no_token(market, client):
    client.force_login(market.user("ALFA"))
    assert client.get(f"{ROOT}me/").status_code == 401


def test_rate_is_limited_per_operator_not_per_user(market, alfa, settings, monkeypatch):
    cache.clear()
    settings.CONGRUA_API_REQUESTS_PER_SECOND = 2
    monkeypatch.setattr(throttling, "time", lambda: 1000)
    colleague = Api.of(market, "ALFA", "viewer")
    assert [alfa.get("me/").status_code, colleague.get("me/").status_code] == [200, 200]
    refused = alfa.get("me/")
    assert (*refusal(refused), refused["Retry-After"]) == (429, "throttled", None, "1")
    assert Api.of(market, "BETA").get("me/").status_code == 200
    monkeypatch.setattr(throttling, "time", lambda: 1001)
    assert alfa.get("me/").status_code == 200


@pytest.mark.both_databases
@pytest.mark.parametrize(
    ("path", "query", "expected"),
    [
        ("units/", {"zona": "NORD"}, (400, "unknown_field", "zona")),
        ("units/", {"day": "2026-02-30"}, (400, "not_a_day", "day")),
        ("gates/", {"day": "9999-12-31"}, (400, "out_of_range", "day")),
        ("gates/", {"day": "2001-01-01"}, (422, "no_rulebook", None)),
        ("units/", {"day": [DAY, DAY]}, (400, "duplicate", "day")),
        ("units/", {"limit": 10**30}, (400, "out_of_range", "limit")),
        ("units/", {"cursor": "made up"}, (400, "bad_cursor", "cursor")),
        ("trades/", {"portfolio": "A\0"}, (400, "null_characters_not_allowed", "portfolio")),
        ("notices/", {"updated_from": "0001-01-01T00:00Z"}, (400, "out_of_range", "updated_from")),
        (f"submissions/{10**30}/", {}, (404, "not_found", None)),
    ],
)
def test_odd_query_is_refused_by_name(alfa, path, query, expected):
    assert refusal(alfa.get(path, **query)) == expected


@pytest.mark.parametrize(
    ("body", "content_type", "expected"),
    [
        ('{"name": ', "application/json", (400, "malformed_json", None)),
        ('{"name": "\\ud800"}', "application/json", (400, "malformed_json", None)),
        ("[" * 100_000, "application/json", (400, "malformed_json", None)),
        ("[]", "application/json", (422, "not_an_object", None)),
        ("{}", "application/json", (422, "missing_value", "name")),
        ('{"name": "a", "nome": "b"}', "application/json", (422, "unknown_field", "nome")),
        ("name=a", "text/plain", (415, "unsupported_media_type", None)),
        (" " * 3_000_000, "application/json", (413, "too_large", None)),
    ],
    ids=["cut", "surrogate", "deep", "list", "empty", "unknown name", "text", "large"],
)
def test_odd_body_is_refused_by_name(alfa, body, content_type, expected):
    assert refusal(alfa.post("tokens/", body, content_type)) == expected


def test_json_series_are_counted_before_the_body_is_parsed(alfa, monkeypatch):
    monkeypatch.setattr("markets.common.tables.limits.MAX_SERIES_VALUES", 96)
    body = '{"rows": [{"unit": "A_GAS", "nomination_mw": [' + '"1",' * 100
    assert refusal(alfa.post("nominations/", body)) == (413, "too_many_cells", None)


def test_unknown_path_and_method_are_problems_too(alfa):
    assert refusal(alfa.client.get(f"{ROOT}nothing/")) == (404, "not_found", None)
    assert refusal(alfa.client.delete(f"{ROOT}units/")) == (405, "method_not_allowed", None)
