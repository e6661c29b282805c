"""DTF 22 MPE, sections 1 and 3: Terna names each BRP's balance unit, per zone."""

import pytest
from django.urls import reverse

from markets.common import clock
from markets.common.calendar import ONE_DAY
from markets.timetable.models import Run
from markets.timetable.queries import market_day
from nominations.queries.explanations import explain_balance
from nominations.queries.forecast import forecast
from nominations.services.checks import audit_check
from tests.api import Api
from tests.market import DAY, EVE, Market, accepted, at, codes
from tests.settlement.imbalance.metering import check_until, lines, prices, readings

HEADER = "unit,brp,zone,type,side,technology,min_mw,max_mw,is_balance_unit,first_day\n"
WIND = "A_WIND,ALFA,NORD,UVZ,injection,wind,0,50"


def name(market, *rows):
    return market.register(HEADER + "\n".join(rows))


def balances_mw(market):
    rows = Api.of(market, "ALFA").rows("balance-nominations/", day=DAY)
    return [(row["zone"], row["unit"], *row["final_mw"][:2]) for row in rows]


@pytest.fixture
def short(market):
    """In NORD, 100 MW are sold and 40 nominated. In SUD a silent BSP leaves 70."""
    market.positions({"A_GAS": -96, "A_WIND": -4, "A_FLEX": -70}, periods=(1, 2))
    accepted(market.nominate("ALFA", {"A_GAS": 36}, periods=(1, 2)))
    return market


@pytest.mark.both_databases
def test_the_named_unit_takes_the_balance_beyond_its_margins_and_has_its_own_readings(short):
    accepted(name(short, f"{WIND},yes,"))
    check_until(short, at(EVE, 23, 5))
    assert balances_mw(short) == [
        ("NORD", "A_WIND", "60.000", None),
        ("SUD", "BALANCE-INJECTION", "70.000", None),
    ]
    # Its programme is 4 + 60 MW, or 16 MWh, of which it delivers 1.5.
    accepted(readings("A_WIND,1,1.5\nA_GAS,1,9"))
    accepted(prices("NORD,1,100"))
    assert lines() == [("ALFA", "A_WIND", "buy", -14_500_000, -1450_00)]


def test_a_unit_named_after_a_preliminary_check_takes_the_whole_days_balance(short):
    short.advance(at(EVE, 22, 45))
    accepted(name(short, f"{WIND},yes,"))
    short.advance(at(EVE, 23, 5))
    assert balances_mw(short)[0] == ("NORD", "A_WIND", "60.000", "60.000")
    for run in Run.objects.filter(day=DAY, gate__in=["check-first", "nominations-1"]):
        gate = market_day(DAY).gates[run.gate]
        assert list(audit_check(run, gate)) == []


def test_a_place_has_one_balance_unit_and_keeps_it_once_a_final_check_has_run(market):
    other = "A_NEW,ALFA,NORD,UVZ,injection,solar,0,5"
    assert codes(name(market, "A_NEW,ALFA,NORD,UnAP,,,0,5,yes,")) == ["unfit_balance_unit"]
    assert codes(name(market, f"{other},yes,")) == ["balance_unit_in_use"]
    accepted(name(market, f"{WIND},yes,", "A_LOAD,ALFA,NORD,UVZ,withdrawal,,-100,0,yes,"))
    assert codes(name(market, f"{other},yes,{DAY + ONE_DAY}")) == ["two_balance_units"]

    market.jump(at(EVE, 23, 3))
    assert codes(name(market, f"{WIND},no,{DAY}")) == ["balance_unit_in_use"]
    accepted(name(market, f"{WIND},no,{DAY + ONE_DAY}", f"{other},yes,{DAY + ONE_DAY}"))
    api = Api.of(market, "ALFA")
    named = [api.rows("units/", day=day, is_balance_unit=True) for day in (DAY, DAY + ONE_DAY)]
    assert [[row["unit"] for row in rows] for rows in named] == [
        ["A_LOAD", "A_WIND"],
        ["A_LOAD", "A_NEW"],
    ]
    assert len(api.rows("units/", day=DAY)) == 6


def test_the_withdrawal_side_has_its_own_and_the_pages_name_it(db, client):
    market = Market.small(rulebook="tide-consultation")
    accepted(name(market, "A_LOAD,ALFA,NORD,UVZ,withdrawal,,-100,0,yes,"))
    market.positions({"A_LOAD": 30})
    accepted(market.nominate("ALFA", {"A_LOAD": -20}))
    day = forecast(market.actor("ALFA"), market_day(DAY), clock.now())
    group = day.outcome.groups.index(("ALFA", "NORD", "A_LOAD"))
    step = explain_balance(day, group, 0)
    assert (step.after_kw, "your withdrawal units in NORD" in step.text) == (-10_000, True)
    client.force_login(market.user("ALFA"))
    for page in ("registry:units", "nominations:findings", "nominations:warnings"):
        assert "A_LOAD" in client.get(reverse(page, args=[DAY])).text
