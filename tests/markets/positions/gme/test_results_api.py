"""GME's results API, asked as its public clients ask."""

import json
import re
from base64 import b64decode
from datetime import datetime, timedelta
from io import BytesIO
from types import SimpleNamespace
from zipfile import ZipFile

import pytest
from django.core.cache import cache
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.common.actors import Role
from markets.positions.gme import results_api
from markets.positions.gme.services import passes
from markets.positions.gme.services.results import import_results
from tests.api import Api
from tests.market import DAY, PASSWORD, STAFF, accepted, upload
from tests.processes import ROOT

ASKED = {
    "Platform": "PublicMarketResults",
    "Segment": "MGP",
    "DataName": "ME_ZonalPrices",
    "IntervalStart": 20260310,
    "IntervalEnd": "20260310",
}
LOGIN = "viewer@ALFA"


@pytest.fixture
def user(market):
    rows = "".join(f"{DAY},1,{period},10.{period}\n" for period in range(1, 5))
    accepted(import_results(STAFF, upload("data,ora,periodo,NORD\n" + rows)))
    return market.user("ALFA", Role.VIEWER)


@pytest.fixture
def auth(client):
    def post(password=PASSWORD, login=LOGIN):
        body = {"Login": login, "Password": password}
        return client.post("/request/api/v1/Auth", body, "application/json")

    return post


@pytest.fixture
def ask(client):
    def post(token, body=ASKED):
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": "k"}
        return client.post("/request/api/v1/RequestData", body, "application/json", headers=headers)

    return post


def rows(answer):
    body = answer.json()
    assert (body["formatType"], body["resultRequest"]) == (".json.zip", None)
    return json.loads(ZipFile(BytesIO(b64decode(body["contentResponse"]))).read("data.json"))


def test_a_password_gives_a_token_and_the_token_a_zipped_json_in_base64(user, auth, ask):
    admitted = auth().json()
    assert admitted["success"] is True
    assert rows(ask(admitted["token"]))[1] == {
        "FlowDate": "20260310",
        "Hour": "1",
        "Period": "2",
        "Market": "MGP",
        "Zone": "NORD",
        "Price": "10.200000",
    }
    assert rows(ask(admitted["token"], ASKED | {"Segment": "MI-A1"})) == []


def test_names_come_in_any_case_and_an_hour_is_the_mean_of_its_quarters(user, auth, ask):
    body = {name[0].lower() + name[1:]: value for name, value in ASKED.items()}
    (row,) = rows(ask(auth().json()["token"], body | {"attributes": {"granularityType": "PT60"}}))
    assert (row["Hour"], row["Period"], row["Price"]) == ("1", "0", "10.250000")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"DataName": "ME_Weather"}, "DataName: It must be one of ME_ZonalPrices, ME_Zonal"),
        ({"Segment": "MSD"}, "is published for MGP"),
        ({"IntervalEnd": "20260231"}, "IntervalEnd"),
        ({"IntervalEnd": 20280101}, "within a year"),
        ({"Attributes": {"GranularityType": "PT5"}}, "GranularityType"),
    ],
)
def test_a_bad_request_is_told_in_the_answer(user, auth, ask, change, words):
    answer = ask(auth().json()["token"], ASKED | change).json()
    assert answer["contentResponse"] is None
    assert words in answer["resultRequest"]


def test_the_token_opens_nothing_else_and_ends_with_time_or_the_password(
    user, auth, ask, monkeypatch
):
    token = auth().json()["token"]
    assert Api(token).get("units/").status_code == 401
    assert ask(token[:-1]).status_code == 401
    with monkeypatch.context() as patch:
        patch.setattr(passes, "LIFETIME", timedelta(seconds=-1))
        assert ask(token).status_code == 401
    assert ask(token).status_code == 200
    user.set_password("another long password")
    user.save()
    assert ask(token).status_code == 401


def test_failures_here_and_in_the_portal_add_up_to_one_lockout(user, auth, client):
    for _ in range(2):
        assert auth("wrong").json()["success"] is False
        client.post("/account/sign-in/", {"username": LOGIN, "password": "wrong"})
    auth("wrong")
    answer = auth()
    assert (answer.status_code, answer.json()["token"]) == (429, None)
    portal = client.post("/account/sign-in/", {"username": LOGIN, "password": PASSWORD})
    assert portal.status_code == 429


def test_a_success_forgets_the_failures_and_signs_no_browser_in(user, auth, client):
    for _ in range(2):
        assert [auth(word).json()["success"] for word in [*"abcd", PASSWORD]].count(True) == 1
    assert client.get("/").status_code == 302


def test_with_a_second_factor_a_password_is_not_enough_but_a_token_is(market, user, auth, ask):
    earlier = auth().json()["token"]
    TOTPDevice.objects.create(user=user, name="app")
    assert auth().json() == auth("wrong").json()
    assert ask(earlier).status_code == 401
    token = market.token("ALFA", Role.VIEWER)
    assert len(rows(ask(auth(token).json()["token"]))) == 4
    assert auth(token, login="manager@BETA").json()["success"] is False


def test_staff_who_owe_an_authenticator_get_no_token(market, auth, settings):
    settings.CONGRUA_STAFF_NEED_SECOND_FACTOR = True
    assert auth(login=market.user(None).username).json()["success"] is False


def test_the_quotas_count_an_operators_own_calls_by_the_minute_and_the_hour(
    market, user, auth, ask, client, monkeypatch, settings
):
    def set_clock(text):
        now = SimpleNamespace(now=lambda: datetime.fromisoformat(f"2026-03-09T{text}Z"))
        monkeypatch.setattr(results_api, "timezone", now)

    def quotas(token):
        headers = {"Authorization": f"Bearer {token}"}
        return client.get("/request/api/v1/GetMyQuotas", headers=headers)

    cache.clear()
    settings.CONGRUA_API_REQUESTS_PER_SECOND = 100
    token = auth().json()["token"]
    set_clock("13:20:59")
    zipped = b64decode(ask(token).json()["contentResponse"])
    set_clock("13:21:00")
    ask(token, ASKED | {"DataName": "ME_Weather"})
    assert quotas(token).json() == {
        "activeConnections": None,
        "connectionsPerMinute": 2,
        "connectionsPerHour": 3,
        "dataPerMinute": 0,
        "dataPerHour": len(zipped),
        "lastModifiedTime": "2026-03-09T14:21:00",
        "lastModifiedHour": "2026-03-09T14:00:00",
        "limits": {
            "maxConcurrentConnections": 2_147_483_647,
            "maxConnectionsPerMinute": 6000,
            "maxConnectionsPerHour": 360_000,
            "maxDataPerMinute": 2_147_483_647,
            "maxDataPerHour": 2_147_483_647,
        },
    }
    assert quotas(market.token("BETA")).json()["connectionsPerHour"] == 1
    assert quotas("").status_code == 401


def test_the_manual_names_every_data_set_that_is_served():
    section = (ROOT / "docs" / "gme.md").read_text().split("## The results API")[1]
    assert set(re.findall(r"`(ME_\w+)`", section)) == set(results_api.BY_DATA_NAME)
