import csv
from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse

from markets.balancing.services.secondary import submit_secondary_energy
from markets.common import clock
from markets.common.calendar import ONE_DAY
from markets.common.spans import Span
from markets.ledger.models import LedgerLine
from markets.positions.models import Session
from markets.positions.prices import publish_prices
from nominations.rules.corrections import InputChange
from nominations.services.corrections import correct_final_checks
from settlement.imbalance import tasks
from settlement.imbalance.models import UnitImbalance
from settlement.imbalance.queries.settled import Gap, gaps, pending_days
from settlement.imbalance.services import settling
from settlement.imbalance.services.audit import audit_day
from tests.api import Api
from tests.market import DAY, EVE, STAFF, Market, accepted, at, upload
from tests.markets.balancing.site.building import Balancing
from tests.settlement.imbalance.metering import check_until, lines, prices, readings, settled

BALANCE = "BALANCE-INJECTION"
EXAMPLE = [("ALFA", "A_GAS", "sell", 250_000, 37_50), ("ALFA", BALANCE, "buy", -500_000, -75_00)]


@pytest.fixture
def checked(market):
    """In period 1, 10 MW were sold and 8 nominated. MGP's price is 100."""
    market.positions({"A_GAS": -10})
    accepted(market.nominate("ALFA", {"A_GAS": 8}))
    publish_prices(Session.objects.get(), {"NORD": np.full(96, 100 * 10**6)}, clock.now())
    check_until(market, at(EVE, 23, 5))
    return market


@pytest.fixture
def example(checked):
    accepted(readings("A_GAS,1,2.25"))
    accepted(prices("NORD,1,150"))
    return checked


@pytest.mark.both_databases
def test_the_unit_is_long_the_balance_unit_short_and_the_brp_pays_for_the_difference(example):
    assert lines() == EXAMPLE
    rows = {row["unit"]: row for row in Api.of(example, "ALFA").rows("imbalances/", day=DAY)}
    names = ("programme_mwh", "metered_mwh", "imbalance_mwh", "amount_eur", "against_mgp_eur")
    assert [rows["A_GAS"][n] for n in names] == [
        "2.000000",
        "2.250000",
        "0.250000",
        "37.50",
        "12.50",
    ]
    assert [rows[BALANCE][n] for n in names] == [
        "0.500000",
        "0.000000",
        "-0.500000",
        "-75.00",
        "-25.00",
    ]
    assert [rows["A_SUN"][n] for n in names] == ["0.000000", None, None, None, None]
    assert rows["A_SUN"]["missing_readings"] == 1
    assert rows["A_GAS"]["periods"]["price"][:2] == ["150.000000", None]


def test_a_later_reading_or_price_reverses_just_the_lines_that_it_changes(example):
    accepted(readings("A_GAS,1,2.25"))
    settling.settle_pending()
    assert LedgerLine.objects.filter(market="imbalance").count() == 2
    accepted(readings("A_GAS,1,1.5"))
    assert lines() == [("ALFA", "A_GAS", "buy", -500_000, -75_00), EXAMPLE[1]]
    assert LedgerLine.objects.filter(market="imbalance").count() == 4
    accepted(prices("NORD,1,-20"))
    assert [line[-1] for line in lines()] == [10_00, 10_00]


def test_a_final_check_only_notes_the_day_and_the_task_settles_it(example):
    accepted(readings("A_GAS,2,1"))
    accepted(prices("NORD,2,10"))
    settling.settle_pending()
    check_until(example, at(EVE, 23, 20))
    assert (lines(), pending_days(Span.of_day(DAY))) == (EXAMPLE, [DAY])
    assert "still waits" in next(audit_day(DAY))
    assert settling.settle_pending() == 1
    assert lines()[0] == ("ALFA", "A_GAS", "sell", 1_250_000, 47_50)
    assert (list(audit_day(DAY)), pending_days(Span.of_day(DAY))) == ([], [])


@pytest.mark.both_databases
def test_a_corrected_final_check_reverses_the_amounts_that_it_changes(example):
    def corrected_to(nomination_kw):
        change = InputChange("A_GAS", nomination_kw=nomination_kw)
        correct_final_checks(STAFF, DAY, [1], [change], "Lost in an outage")
        settling.settle_pending()
        return lines()

    settling.settle_pending()
    # 2.25 MWh metered against 2.375, and 0.125 sold but not nominated: still 0.25 short in all.
    assert corrected_to(9_500) == [
        ("ALFA", "A_GAS", "buy", -125_000, -18_75),
        ("ALFA", BALANCE, "buy", -125_000, -18_75),
    ]
    assert corrected_to(10_000) == [("ALFA", "A_GAS", "buy", -250_000, -37_50)]
    posted = LedgerLine.objects.filter(market="imbalance")
    assert (posted.count(), sum(line.net_cents for line in posted)) == (9, -37_50)
    assert (settled()["A_GAS"].amount_cents, BALANCE in settled()) == (-37_50, False)
    assert list(audit_day(DAY)) == []


@pytest.mark.both_databases
def test_much_work_is_left_to_the_task_which_tries_a_failed_day_again(checked, monkeypatch):
    monkeypatch.setattr(settling, "UNITS_AT_ONCE", 1)
    accepted(readings("A_GAS,1,2.25"))
    assert [note.code for note in prices("NORD,1,150").notes] == ["settled_later"]
    with monkeypatch.context() as broken:
        broken.setattr(settling, "post", None)
        assert settling.settle_pending() == 0
    assert (lines(), settled()) == ([], {})
    settling.settle_pending()
    assert lines() == EXAMPLE


def test_the_task_gives_way_to_deliveries_between_days(example, monkeypatch):
    monkeypatch.setattr(tasks, "TURN", timedelta(0))
    settling.settle_later(DAY)
    settling.settle_later(DAY + ONE_DAY)
    assert [tasks.settle_pending() for _ in range(3)] == [1, 1, 0]


def test_the_audit_finds_a_changed_figure_and_a_changed_line(example):
    settling.settle_pending()
    UnitImbalance.objects.filter(unit="A_GAS").update(amount_cents=1)
    LedgerLine.objects.filter(unit=BALANCE).update(net_cents=1)
    figure, line = audit_day(DAY)
    assert figure == "the imbalance of A_GAS of ALFA in NORD is not what its inputs give"
    assert line.endswith(f"{BALANCE}, is not what the results give: -75.00 €")


def test_what_msd_and_mb_moved_is_part_of_the_programme(market):
    day = Balancing(market)
    day.advance = market.advance
    day.ready()
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,1,15,5,"))
    market.advance(at(DAY, 1))
    accepted(readings("A_FLEX,1,20\nA_FLEX,2,20"))
    accepted(prices("SUD,1,100\nSUD,2,100"))
    # 60 MW nominated, and 15 sold on MSD.
    assert settled()["A_FLEX"].series_wh[0, :2].tolist() == [18_750_000] * 2
    accepted(day.command("00:15", "00:15", 5))
    used = upload("unit,period,up_mwh,down_mwh\nA_FLEX,1,0,2")
    accepted(submit_secondary_energy(day.terna, used, DAY))
    settling.settle_pending()
    assert settled()["A_FLEX"].series_wh[0, :2].tolist() == [18_250_000, 19_500_000]
    assert lines() == [("ALFA", "A_FLEX", "sell", 2_250_000, 225_00)]


def test_an_hourly_rulebook_keeps_the_balance_on_the_portfolio_and_imports_have_none(db):
    market = Market.small(rulebook="hourly-2021")
    accepted(
        market.register("unit,brp,zone,type,side,min_mw,max_mw\nA_IN,ALFA,NORD,UVI,injection,0,9")
    )
    market.positions({"A_GAS": -10, "A_IN": -5})
    accepted(market.nominate("ALFA", {"A_GAS": 8}))
    check_until(market, at(EVE, 23, 5))
    accepted(readings("A_GAS,4,2.25\nA_IN,4,0"))
    accepted(prices("NORD,4,150"))
    assert lines() == [("ALFA", "A_GAS", "buy", -250_000, -37_50)]


def test_a_day_that_is_over_lists_what_it_lacks(checked):
    week = Span.week_of(DAY)
    assert gaps("ALFA", week) == []
    checked.jump(at(DAY + ONE_DAY, 9))
    assert gaps("ALFA", week) == [Gap(DAY, 6, 6 * 96, 96, 0)]
    accepted(readings("A_GAS,1,2.25"))
    assert gaps("ALFA", week) == [Gap(DAY, 5, 5, 1, 95)]
    assert gaps("FLEX", week) == []


def test_the_page_sums_by_unit_day_and_period_and_says_what_is_missing(example, client):
    def download(**query):
        query = {"first_day": DAY, "download": "csv"} | query
        content = client.get(reverse("imbalance:page"), query).content.decode("utf-8-sig")
        return list(csv.DictReader(content.splitlines()))

    client.force_login(example.user("ALFA", "viewer"))
    page = client.get(reverse("imbalance:page"), {"week": DAY}).content.decode()
    for text in ("-37.50 €", "-12.50 €", "Incomplete", "missing"):
        assert text in page
    costliest = download()[0]
    assert (costliest["day"], costliest["unit"]) == (str(DAY), BALANCE)
    (day,) = download(last_day=DAY + ONE_DAY, by="day")
    assert (day["imbalance_mwh"], day["amount_eur"]) == ("-0.250000", "-37.50")
    first, second, *_ = download(zone="NORD", by="period")
    assert (first["amount_eur"], first["against_mgp_eur"]) == ("-37.50", "-12.50")
    assert (first["missing_readings"], second["imbalance_mwh"]) == ("3", "")
    assert client.get(reverse("imbalance:page"), {"unit": "\0"}).status_code == 200
