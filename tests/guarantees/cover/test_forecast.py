from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from django.db import transaction
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st

from guarantees.cover.rules.capacity import Capacity, Pledge
from guarantees.cover.rules.forecast import Validity, project, surely_lasts
from guarantees.cover.rules.weeks import by_week
from markets.common import clock
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.terms import Item, Market
from markets.ledger.services.posting import post
from markets.positions.services.imports import import_positions
from tests.api import Api, refusal
from tests.guarantees.cover.stories import owe
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, STAFF, accepted, upload

MONDAY = date(2026, 3, 9)
HALF, WHOLE = D("0.5"), D(1)


def on(days):
    return MONDAY + timedelta(days)


def capacities(projection):
    return {each.day: each.capacity_eur for each in projection.days}


def test_a_week_frees_its_capacity_after_its_last_day_for_payment():
    left = capacities(project(MONDAY, [Validity(D(1000))], WHOLE, {on(1): D(-300)}))
    assert (left[on(0)], left[on(13)], left[on(14)], len(left)) == (670, 670, 970, 56)


@settings(max_examples=150)
@given(
    guarantees=st.lists(
        st.builds(
            Validity,
            st.integers(0, 3000).map(D),
            st.none() | st.integers(-5, 5).map(on),
            st.none() | st.integers(50, 80).map(on),
        ),
        max_size=3,
    ),
    unpaid=st.dictionaries(st.integers(-20, 60).map(on), st.integers(-400, 400).map(D), max_size=4),
    business=st.integers(-30, 30).map(D),
)
def test_a_capacity_that_surely_lasts_runs_out_in_no_scenario(guarantees, unpaid, business):
    known = MONDAY, guarantees, HALF, unpaid
    if surely_lasts(*known, business):
        assert project(*known).runs_out_on is project(*known, business).runs_out_on is None


def test_a_capacity_surely_lasts_while_it_covers_all_debits_at_once():
    # 1,000 * 0.97 against 410 and 56 days of 10.
    assert surely_lasts(MONDAY, [Validity(D(1000))], WHOLE, {on(1): D(-410)}, D(-10))
    assert not surely_lasts(MONDAY, [Validity(D(1000))], WHOLE, {on(1): D(-411)}, D(-10))
    # The last day's business is for day 56, whose week is settled by day 69.
    for last_day, lasts in ((on(69), True), (on(68), False)):
        assert surely_lasts(MONDAY, [Validity(D(1000), None, last_day)], WHOLE, {}, D(-1)) is lasts


def test_an_overdue_week_is_not_taken_as_paid():
    left = capacities(project(MONDAY, [Validity(D(1000))], WHOLE, {on(-14): D(-300)}))
    assert set(left.values()) == {670}


def test_it_runs_out_the_day_after_a_surety_expires_under_an_unpaid_week():
    surety = Validity(D(10_000), last_day=on(4))
    projection = project(MONDAY, [surety, Validity(D(200))], HALF, {on(1): D(-582)})
    # 200 * 0.5 * 0.97 = 97 is left against 582, and 485 / 0.485 = 1,000.
    assert (projection.runs_out_on, projection.top_up_eur) == (on(5), 1000)


def test_a_surety_that_starts_later_counts_from_then():
    left = capacities(project(MONDAY, [Validity(D(100), first_day=on(3))], WHOLE, {}))
    assert (left[on(2)], left[on(3)]) == (0, 97)


def test_daily_business_piles_up_for_two_weeks_and_a_day():
    projection = project(MONDAY, [Validity(D(1000))], WHOLE, {}, D(-100))
    # The tenth flow day, traded on the tenth day, passes 970. On a Sunday two whole weeks and
    # the next Monday are unpaid: 1,500, so 530 are missing.
    assert (projection.runs_out_on, projection.lowest.capacity_eur) == (on(9), -530)
    assert projection.top_up_eur == D("546.40")


def test_what_is_committed_for_a_day_is_part_of_its_business():
    left = capacities(project(MONDAY, [Validity(D(1000))], WHOLE, {on(1): D(-60)}, D(-100)))
    assert (left[on(0)], left[on(1)]) == (870, 770)


def test_new_business_stops_when_a_surety_would_not_outlast_its_payment():
    # The week of the 14th day is paid by the 27th, which the surety misses by a day.
    surety = Validity(D(10**6), last_day=on(26))
    assert project(MONDAY, [surety], WHOLE, {}, D(-100)).runs_out_on == on(13)


def test_no_amount_helps_a_share_of_0():
    assert project(MONDAY, [Validity(D(5))], D(0), {on(1): D(-1)}).top_up_eur is None


DAYS = st.integers(-30, 70).map(on)
EUROS = st.decimals(-(10**6), 10**6, places=2)
GUARANTEES = st.builds(Validity, EUROS.map(abs), st.none(), st.none() | DAYS)


@settings(max_examples=60)
@given(DAYS, st.lists(GUARANTEES, max_size=3), st.dictionaries(DAYS, EUROS, max_size=8), EUROS)
def test_it_starts_at_the_capacity_and_its_top_up_is_the_least(today, given, unpaid, business):
    pledges = [Pledge(eur, last) for eur, _, last in given if not last or last >= today]
    now = Capacity(pledges, HALF, by_week(unpaid.items()))
    assert project(today, given, HALF, unpaid).days[0].capacity_eur == now.capacity_eur

    def runs_out_with(deposit):
        return project(today, [*given, Validity(deposit)], HALF, unpaid, business).runs_out_on

    top_up = project(today, given, HALF, unpaid, business).top_up_eur
    assert runs_out_with(top_up) is None
    assert not top_up or runs_out_with(top_up - D("0.01"))


def billed(day, eur, item=Item.PURCHASE):
    amount = Amount("ALFA", Market.MGP, item, TradeSide.BUY, lump_eur=D(eur))
    with transaction.atomic():
        post(day, f"test:{item}", [amount], clock.now())


@pytest.mark.parametrize(("days_before", "mean"), [(1, "-280.00"), (28, "-10.00")])
def test_the_usual_business_is_a_mean_of_four_weeks_or_of_a_newcomers_days(
    market, days_before, mean
):
    fund(market, "ALFA", 10**6, vat=0)
    billed(EVE, -280)
    billed(EVE - timedelta(days_before), -280)
    billed(EVE, -9999, Item.ADJUSTMENT)
    (row,) = Api.of(market, "ALFA").rows("capacity-forecast/", share="markets", business=True)
    assert row["daily_business_eur"] == mean


def test_what_takes_no_cover_does_not_make_it_run_out(market):
    fund(market, "ALFA", 1000, vat=0)
    bought = upload("unit,period,position_mw,price\nA_LOAD,1,40,500")
    accepted(import_positions(STAFF, bought, EVE))
    billed(EVE, -500, Item.FEE)
    (row,) = Api.of(market, "ALFA").rows("capacity-forecast/", share="markets", business=True)
    assert (row["daily_business_eur"], row["runs_out_on"]) == ("0.00", None)


def test_dearer_prices_bring_the_day_forward_at_every_door(market, client):
    fund(market, "ALFA", 4000, vat=0)
    billed(EVE, -100)
    api = Api.of(market, "ALFA")

    def forecast(**query):
        (row,) = api.rows("capacity-forecast/", share="markets", **query)
        return row["runs_out_on"], row["top_up_eur"], len(row["days"])

    assert forecast(business=True) == (None, "0.00", 56)
    # 1,940 € of guarantee against 200 € a day, and at most 15 days of it.
    assert forecast(business=True, price_change_percent=100) == ("2026-03-18", "2185.57", 56)
    assert refusal(api.get("capacity-forecast/", price_change_percent=-101))[0] == 400

    client.force_login(market.user("ALFA"))
    page = client.get(reverse("cover:overview"), {"business": "True", "price_change_percent": 100})
    assert "2,185.57 € more on deposit avoids it" in page.text
    assert "runs out" not in client.get(reverse("desk")).text


def test_the_desk_warns_and_leads_to_the_deposit_that_cures_it(market, client):
    fund(market, "ALFA", 10_000, last_day=DAY + timedelta(3), vat=0)
    owe("485")
    client.force_login(market.user("ALFA"))
    desk = client.get(reverse("desk")).text
    assert "the capacity for PCE runs out on Sat 14 Mar 2026" in desk
    assert f"{reverse('cover:guarantees')}?pay_in=1000.00" in desk
