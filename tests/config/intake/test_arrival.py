"""A document is stamped when it arrives, and neither a gate nor a later one goes before it."""

import time
from concurrent.futures import wait
from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO
from random import Random
from threading import Event

import pytest
from django.test import override_settings

from markets.common import clock
from markets.common.intake import arrival
from markets.common.intake.middleware import ENVIRON_KEY
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import EMPTY
from markets.common.tables import Upload
from markets.common.tables.containers import pack
from markets.timetable.services.dispatch import run_due
from nominations.models import CongruityCheck, Nomination
from nominations.services.submit import NOMINATION_TABLE, submit_nominations
from tests.api import ROOT, Api, refusal
from tests.concurrency import PATIENCE, start
from tests.market import DAY, EVE, Market, accepted, at, codes, upload

pytestmark = pytest.mark.both_databases

# Of the day's first period.
GATE = at(EVE, 23, 3)
SECOND = timedelta(seconds=1)
ROW = {"rows": [{"unit": "A_GAS", "period": 1, "nomination_mw": "10"}]}
LARGE = b"unit,period,nomination_mw\nA_GAS,1,10\n" + b"\n" * arrival.HEAVY_BYTES


@pytest.fixture
def live(transactional_db):
    """A market that other threads can see."""
    market = Market.small(GATE - 60 * SECOND)
    market.alfa = market.actor("ALFA")
    return market


@contextmanager
def in_flight(actor, then=lambda: None, size=0, seconds_ago=0):
    """A request that has arrived, and is served when the block ends. Gives its future."""
    has_arrived, may_go_on = Event(), Event()

    def serve():
        with arrival.arriving(time.time() - seconds_ago, size):
            arrival.identify(actor)
            has_arrived.set()
            may_go_on.wait(PATIENCE)
            return then()

    future = start(serve)
    assert has_arrived.wait(PATIENCE)
    time.sleep(0.005)
    try:
        yield future
    finally:
        may_go_on.set()
        future.result(PATIENCE)


def stored_kw(instant=None):
    return Nomination.objects.as_of(instant).get(unit="A_GAS").quantity_kw[:2].tolist()


def test_a_gate_waits_for_what_arrived_in_time(live):
    live.positions({"A_GAS": -10})
    live.jump(GATE + SECOND)
    with in_flight(live.alfa, lambda: live.nominate("ALFA", {"A_GAS": 10}), seconds_ago=30) as sent:
        run = start(run_due)
        assert not wait([run], timeout=1).done
    run.result(PATIENCE)
    assert accepted(sent.result()).received_at < GATE
    assert CongruityCheck.objects.filter(is_final=True, at=GATE).exists()
    assert stored_kw(GATE) == [10_000, EMPTY]


def test_a_later_document_waits_for_the_earlier_one_of_its_operator_alone(live):
    def arrives_and_nominates(operator, unit, mw):
        with arrival.arriving(time.time()):
            arrival.identify(live.actor(operator))
            return live.nominate(operator, {unit: mw})

    with in_flight(live.alfa, lambda: live.nominate("ALFA", {"A_GAS": 1})) as earlier:
        later = start(arrives_and_nominates, "ALFA", "A_GAS", 2)
        accepted(start(arrives_and_nominates, "BETA", "B_GAS", 3).result(5))
        assert not wait([later], timeout=0.5).done
    assert accepted(earlier.result()).received_at < accepted(later.result(PATIENCE)).received_at
    assert stored_kw() == [2_000, EMPTY]


def test_a_page_has_not_seen_what_a_colleague_has_under_way(live):
    with in_flight(live.alfa, lambda: live.nominate("ALFA", {"A_GAS": 1})):
        seen = arrival.as_seen(live.alfa)
    table = Upload("", b"unit,period,nomination_mw\nA_GAS,1,2", seen=seen)
    assert codes(submit_nominations(live.alfa, table, DAY)) == ["changed_meanwhile"]


def test_large_requests_are_bounded_for_each_operator_and_small_ones_are_not(live):
    alfa, beta = Api.of(live, "ALFA"), Api.of(live, "BETA")

    def large(api):
        return api.post("nomination-previews/", LARGE, "text/csv", day=DAY)

    with in_flight(live.alfa, size=len(LARGE)), in_flight(live.alfa, size=len(LARGE)):
        third = large(alfa)
        assert refusal(third) == (429, "too_many_heavy_requests", None)
        assert int(third["Retry-After"]) >= 1
        assert alfa.post("nomination-previews/", ROW, day=DAY).status_code == 200
        assert refusal(large(beta))[:2] == (422, "no_title")
    assert large(alfa).status_code == 200


def test_a_version_is_never_dated_before_the_one_that_it_replaces(market):
    arrived = time.time()
    later = accepted(market.nominate("ALFA", {"A_GAS": 2}, periods=[2]))
    with arrival.arriving(arrived):
        earlier = accepted(market.nominate("ALFA", {"A_GAS": 1}, periods=[1]))
    assert earlier.received_at == later.received_at
    assert stored_kw(later.received_at + SECOND) == [1_000, 2_000]
    assert not Nomination.objects.as_of(later.received_at).exists()


def test_a_table_taken_in_part_overtakes_nothing_when_it_is_tried_again(market):
    arrived = time.time() - 0.01
    accepted(market.nominate("ALFA", {"A_GAS": 2}))
    table = upload("unit,period,nomination_mw\nA_GAS,1,1\nNOBODY,1,1\nA_SUN,1,1")
    with arrival.arriving(arrived):
        sent = take(NOMINATION_TABLE, market.actor("ALFA"), table, DAY, each_alone=True)
    assert codes(sent) == ["changed_meanwhile", "no_title"]
    assert stored_kw() == [2_000, EMPTY]


def test_a_refused_item_makes_no_other_late(db):
    market = Market.small(GATE - 60 * SECOND)
    alfa = market.actor("ALFA")
    market.jump(GATE + SECOND)
    accepted(market.nominate("ALFA", {"A_GAS": 2}, periods=[2]))
    table = upload("unit,period,nomination_mw\nA_GAS,2,1\nA_SUN,1,1")
    with arrival.arriving(time.time() - 30):
        sent = take(NOMINATION_TABLE, alfa, table, DAY, each_alone=True)
    assert codes(sent) == ["changed_meanwhile"]
    assert Nomination.objects.as_of(GATE).get().unit_id == "A_SUN"


def test_a_packed_file_is_heavy_at_every_door(live):
    alfa = Api.of(live, "ALFA")
    packed = pack([("noise.xml", Random(0).randbytes(40_000))])
    doors = ("nominations/", f"nomination-previews/?day={DAY}", "pipe/files/")
    with in_flight(live.alfa, size=len(LARGE)), in_flight(live.alfa, size=len(LARGE)):
        answers = [alfa.client.post(ROOT + door, {"file": BytesIO(packed)}) for door in doors]
    assert [answer.status_code for answer in answers] == [429] * 3


def test_a_clock_that_steps_back_reopens_no_gate_that_has_run(db):
    market = Market.small(GATE - 60 * SECOND)
    market.advance(GATE + SECOND)
    market.jump(GATE - 30 * SECOND)
    assert clock.now() == GATE
    assert codes(market.nominate("ALFA", {"A_GAS": 10})) == ["gate_closed"]
    accepted(market.nominate("ALFA", {"A_GAS": 10}, periods=[2]))


@pytest.mark.parametrize(("behind_nginx", "status"), [(False, 422), (True, 201)])
def test_only_the_proxy_is_believed_about_the_time(db, behind_nginx, status):
    market = Market.small(GATE - 60 * SECOND)
    api = Api.of(market, "ALFA")
    market.jump(GATE + SECOND)
    claim = {"X-Received-At": str(time.time() - 30), ENVIRON_KEY: str(time.time() - 30)}
    with override_settings(CONGRUA_BEHIND_NGINX=behind_nginx):
        assert api.post("nominations/", ROW, headers=claim, day=DAY).status_code == status
    assert (Submission.objects.first().received_at < GATE) == behind_nginx
