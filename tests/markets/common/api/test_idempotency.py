from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import MULTIPART_CONTENT
from django.utils import timezone

from markets.common.api.models import IdempotencyKey
from markets.common.models import MarketClock, Submission
from markets.registry.models import Token
from tests.api import Api, refusal
from tests.market import DAY

pytestmark = pytest.mark.both_databases

KEY = {"Idempotency-Key": "first"}
MARGINS = {"rows": [{"unit": "A_LOAD", "period": 1, "min_mw": -10.5, "max_mw": "0"}]}


@pytest.fixture
def alfa(market):
    return Api.of(market, "ALFA")


def send(api, body=MARGINS, **options):
    return api.post("margins/", body, headers=KEY, day=DAY, **options)


def sent_count():
    return Submission.objects.filter(kind="margins").count()


@pytest.mark.parametrize(("body", "status"), [(MARGINS, 201), ({"rows": [{"unit": "X"}]}, 422)])
def test_retry_gets_the_first_answer_and_acts_once(alfa, body, status):
    first, second = send(alfa, body), send(alfa, body)
    assert first.status_code == second.status_code == status
    assert second.json() == first.json()
    assert second["Idempotent-Replayed"] == "true"
    assert sent_count() == 1


def test_retry_of_a_file_is_known_by_its_content(alfa):
    def send_file(low):
        content = f"unit,period,min_mw,max_mw\nA_LOAD,1,{low},0\n".encode()
        file = SimpleUploadedFile("margins.csv", content)
        return send(alfa, {"file": file}, content_type=MULTIPART_CONTENT)

    assert [send_file(-5).status_code, send_file(-5).status_code, sent_count()] == [201, 201, 1]
    assert refusal(send_file(-6)) == (422, "idempotency_key_reused", "Idempotency-Key")


def test_operators_have_their_own_keys(market, alfa):
    send(alfa)
    assert send(Api.of(market, "TERNA")).json()["operator"] == "TERNA"


def test_key_in_use_waits_until_its_lease_runs_out(alfa):
    send(alfa)
    IdempotencyKey.objects.update(status=None, held_until=timezone.now() + timedelta(minutes=1))
    assert refusal(send(alfa)) == (409, "request_in_progress", "Idempotency-Key")
    IdempotencyKey.objects.update(held_until=timezone.now() - timedelta(seconds=1))
    assert send(alfa).status_code == 201


def test_passing_refusal_is_not_replayed(alfa):
    MarketClock.objects.update(catching_up_to=timezone.now())
    assert refusal(send(alfa)) == (503, "clock_moving", None)
    MarketClock.objects.update(catching_up_to=None)
    assert send(alfa).status_code == 201


def test_secret_is_never_stored_for_a_replay(alfa):
    first, second = (alfa.post("tokens/", {"name": "etrm"}, headers=KEY).json() for _ in range(2))
    assert second == first | {"secret": None}
    assert first["secret"].encode() not in bytes(IdempotencyKey.objects.get().answer)
    assert Token.objects.filter(name="etrm").count() == 1


@pytest.mark.parametrize("content_type", ["application/json", MULTIPART_CONTENT])
def test_request_without_a_body_may_have_a_key(alfa, content_type):
    token = Token.objects.get()
    path = f"/api/v1/tokens/{token.pk}/revoke/"
    response = alfa.client.generic("POST", path, headers=KEY, CONTENT_TYPE=content_type)
    assert response.status_code == 200
