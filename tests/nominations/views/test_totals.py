"""The morning after, in MWh and euros."""

from datetime import timedelta

import pytest
from django.urls import reverse

from markets.positions.gme.services.results import import_results
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, accepted, at, upload
from tests.nominations.stories import oversell_in_sud


@pytest.fixture
def checked(market):
    """On the eve itself A_GAS is cut too, by 1 MW in one period that has no price."""
    oversell_in_sud(market)
    accepted(market.nominate("ALFA", {"A_GAS": 1}, [70], EVE))
    accepted(import_results(STAFF, upload(f"data,ora,NORD,SUD\n{DAY},1,100,80.01\n")))
    market.advance(at(EVE, 17, 1))
    return market


def totals(market, operator, first_day=DAY, **query):
    rows = Api.of(market, operator).rows("rectified-energy/", first_day=first_day, **query)
    return {(r["cause"], r["zone"], r["unit"]): (r["energy_mwh"], r["value_eur"]) for r in rows}


def test_each_step_has_its_energy_and_its_value_by_unit(checked):
    # A_FLEX loses 10 MW to its margin. Of the 66 MW too many, A_FARM gives 27 and A_FLEX 39.
    assert totals(checked, "ALFA") == {
        ("margin", "SUD", "A_FLEX"): ("2.500", "200.03"),
        ("position", "SUD", "A_FARM"): ("6.750", "540.07"),
        ("position", "SUD", "A_FLEX"): ("9.750", "780.10"),
        ("balance", "NORD", "BALANCE-INJECTION"): ("7.500", "750.00"),
    }


def test_a_span_adds_its_days_and_has_no_value_where_a_price_is_missing(checked):
    by_zone = totals(checked, "ALFA", EVE, last_day=DAY, by="zone")
    assert by_zone["position", "SUD", ""] == ("16.500", "1320.17")
    assert by_zone["position", "NORD", ""] == ("0.250", None)
    assert totals(checked, "ALFA", EVE, last_day=DAY, by="cause")["position", "", ""] == (
        "16.750",
        None,
    )


def test_a_bsp_gets_its_own_units_alone(checked):
    assert {place[2] for place in totals(checked, "FLEX")} == {"A_FLEX"}
    assert totals(checked, "FLEX", by="zone")["position", "SUD", ""][0] == "9.750"


@pytest.mark.parametrize("days", [-1, 366])
def test_a_span_that_runs_backward_or_too_far_is_refused(market, client, days):
    last_day = DAY + timedelta(days)
    answer = Api.of(market, "ALFA").get("rectified-energy/", first_day=DAY, last_day=last_day)
    assert refusal(answer) == (422, "bad_day", "last_day")
    client.force_login(market.user("ALFA"))
    page = client.get(
        reverse("nominations:totals", args=[DAY]), {"last_day": last_day}, follow=True
    )
    assert ("before the first" if days < 0 else "a year at most") in page.text


def test_the_pages_say_it_in_mwh_and_a_sum_after_the_margins_says_so(checked, client):
    client.force_login(checked.user("ALFA"))
    page = client.get(
        reverse("nominations:results", args=[DAY]), {"unit": "A_FARM", "period": 1}
    ).text
    assert "16.500 MWh" in page
    assert "worth 1,320.17 €" in page
    assert "after the cuts to their margins, your units in SUD nominate 127.000 MW" in page
    file = client.get(reverse("nominations:totals", args=[DAY]), {"download": "csv"}).text
    assert file.splitlines()[:2] == [
        "cause,zone,energy_mwh,value_eur,day",
        "margin,SUD,2.500,200.03,2026-03-10",
    ]
