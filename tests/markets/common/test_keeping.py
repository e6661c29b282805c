from datetime import timedelta

import numpy as np
import pytest
from cachetools import LRUCache
from django.db import transaction

from markets.common import clock, keeping
from markets.common.prepared import prepared
from markets.registry.models import Operator, Registration, Zone
from markets.registry.queries.fleet import units_concerning
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from markets.timetable.services.sandbox import advance_clock
from tests.market import DAY, EVE, STAFF, at


@keeping.once_per_request
def name_of(code):
    return Operator.objects.get(code=code).name


def test_a_reading_request_reads_the_clock_once(market, django_assert_num_queries):
    with keeping.reading(), django_assert_num_queries(1):
        assert clock.now() == clock.now()
        assert (clock.today(), clock.is_catching_up()) == (EVE, False)


def test_nothing_is_remembered_outside_a_reading_request(market, django_assert_num_queries):
    with keeping.reading():
        market_day(DAY)
    with django_assert_num_queries(4):
        name_of("ALFA"), name_of("ALFA"), market_day(DAY)


def test_a_transaction_in_a_reading_request_reads_afresh(market, django_assert_num_queries):
    with keeping.reading():
        before, _ = clock.now(), market_day(DAY)
        with transaction.atomic():
            with django_assert_num_queries(2):
                market_day(DAY)
            clock.set_to(at(EVE, 15))
            assert clock.now() - before > timedelta(minutes=59)


def test_a_reading_request_sees_what_it_has_written(market):
    with keeping.reading():
        assert name_of("ALFA") == "Alfa Energia"
        Operator.objects.filter(code="ALFA").update(name="Alfa Nuova")
        assert name_of("ALFA") == "Alfa Nuova"


def test_the_timetable_and_a_fleet_outlast_a_move_of_the_clock(market, django_assert_num_queries):
    with keeping.reading():
        first = market_day(DAY), units_concerning("ALFA", DAY)
    advance_clock(STAFF, at(EVE, 14, 1))
    with keeping.reading(), django_assert_num_queries(1):
        assert (market_day(DAY), units_concerning("ALFA", DAY)) == first


def test_what_was_used_least_lately_gives_way(db, monkeypatch):
    monkeypatch.setattr(keeping, "_shelf", LRUCache(25_000, lambda entry: entry.size_bytes))
    made = []
    with keeping.reading():
        for size in (9_000, 9_001, 9_000, 9_002, 9_000, 9_001, 20_000, 20_000, 9_001):
            keeping.keep(size, lambda: 1, lambda size=size: made.append(size) or size, int)
    assert made == [9_000, 9_001, 9_002, 9_001, 20_000, 20_000]


def _units(brps, zone, day):
    rows = Registration.objects.filter(brp__in=brps, first_day__lte=day).order_by("unit")
    return (rows.filter(zone=zone) if zone else rows).values_list("unit", "received_at", "bsp")


@pytest.mark.parametrize(
    "brps", [[], ["ALFA"], {"ALFA", "BETA"}, ["it's 100% odd"], np.array(["ALFA", "BETA"])]
)
def test_a_prepared_query_gives_what_the_orm_does(market, brps):
    read = prepared(_units)
    for zone in ("NORD", "SUD", None):
        assert read(brps, zone, DAY) == list(_units(brps, zone, DAY))
    assert len(read(["BETA"], "NORD", DAY)) == 1


def test_a_prepared_query_takes_whatever_the_orm_does(market):
    read = prepared(_units)
    assert read(Operator.objects.filter(code="BETA"), Zone(code="NORD"), DAY)[0][0] == "B_GAS"


def test_a_prepared_query_gives_whole_models_and_is_built_once(market):
    built = []

    @prepared
    def due_by(instant):
        built.append(instant)
        return Run.objects.filter(due_at__lte=instant)

    for instant in (at(EVE, 15), at(EVE, 17)):
        fields = [{**vars(run), "_state": None} for run in due_by(instant)]
        expected = Run.objects.filter(due_at__lte=instant)
        assert fields == [{**vars(run), "_state": None} for run in expected] != []
    assert len(built) == 1
