"""The desk and the page of findings lead from each cause to its cure."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from guarantees.cover.models import Cause, Share
from guarantees.cover.rules.weeks import Line, VatSide
from guarantees.cover.services.exposure import Posting, post_exposure
from markets.common import clock
from markets.common.calendar import monday_of
from markets.registry.models import Operator
from markets.registry.services.operators import suspend
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.nominations.stories import add_units, oversell_in_sud

DESK, FINDINGS = reverse("desk"), reverse("nominations:findings", args=[DAY])
CURE = f"{reverse('nominations:grid', args=[DAY])}?cure=1"


@pytest.fixture
def visit(client, market):
    def visit(operator, path=DESK, role="trader", **query):
        client.force_login(market.user(operator, role))
        return " ".join(client.get(path, query).text.split())

    return visit


def test_the_desk_names_each_cause_and_offers_the_cure_to_whoever_can_mend_it(market, visit):
    oversell_in_sud(market)
    page = visit("ALFA")
    # After step 1, A_FLEX passes its sale by 50 MW and A_FARM by 16, for a quarter of an hour.
    assert 'A_FLEX</a> nominates more than it has traded: <span class="figure">12.500 MWh' in page
    assert "16.500 <span" in page
    assert "Who can mend it: FLEX, DELTA, ALFA." in page
    assert f"{CURE}&amp;zone=NORD" in page
    assert CURE not in visit("ALFA", role="viewer")

    page = visit("FLEX")
    assert "uses the margins alone" in page
    assert "A_FLEX</a> is cut to its margins" in page
    assert not any(secret in page for secret in ("16.500", "A_FARM", "Left to balance"))
    assert "No finding" in visit("BETA")
    assert "if nothing changes" not in visit("TERNA")


def test_a_small_finding_at_the_next_gate_is_not_hidden_behind_larger_ones(market, visit):
    add_units(market, 20)
    codes = [f"B_{number:03}" for number in range(20)]
    accepted(market.nominate("BETA", dict.fromkeys(codes, 5), periods=[1]))
    accepted(market.nominate("BETA", {"B_GAS": "300.004"}))
    market.positions({"B_GAS": -300})
    page = visit("BETA")
    assert page.index(">B_GAS<") < page.index(">B_000<")
    assert "10 more findings" in page
    assert visit("BETA", FINDINGS).count("is cut to its margins") == 21


def test_the_morning_after_starts_from_what_the_checks_did(market, visit):
    oversell_in_sud(market)
    market.advance(at(EVE, 23, 4))
    header, *lines = visit("ALFA", FINDINGS, download="csv").split(f" {DAY},")
    rows = [dict(zip(header.split(",")[1:], line.split(","), strict=True)) for line in lines]
    assert [(r["is_open"], r["kind"], r["energy_mwh"], r["cause"]) for r in rows] == [
        ("true", "shortfall", "7.500", "A_GAS"),
        ("false", "excess", "16.500", "A_FLEX"),
        ("false", "excess", "16.500", "A_FARM"),
        ("false", "margin", "2.500", "A_FLEX"),
    ]
    page = visit("ALFA", FINDINGS, zone="SUD")
    assert f"{reverse('nominations:results', args=[DAY])}?unit=A_FLEX&amp;period=1" in page
    assert "A_GAS" not in page
    assert "A_FARM" in visit(None, FINDINGS, brp="ALFA")


def test_a_suspension_stands_above_all_else(market, visit):
    assert "is suspended" not in visit("ALFA")
    suspend(STAFF, Operator.objects.get(code="ALFA"), "Short of cover")
    page = visit("ALFA")
    assert page.index("Your operator is suspended") < page.index("Next gates")
    assert "is suspended" not in visit("BETA")


@pytest.mark.parametrize(("weeks_ago", "is_overdue"), [(1, False), (2, True)])
def test_a_week_that_is_unpaid_past_the_next_ones_sunday_does_too(
    market, visit, weeks_ago, is_overdue
):
    fund(market, "ALFA", 100_000, vat=22)
    day = monday_of(EVE) - timedelta(weeks=weeks_ago)
    debt = Posting("ALFA", day, "test", [Line(Decimal(-100), VatSide.PURCHASE, "Energy")])
    post_exposure(Share.PCE, [debt], Cause.CONFIRMATION, clock.now())
    top = visit("ALFA").partition("Next gates")[0]
    assert ("122.00 € for the week" in top) == is_overdue
