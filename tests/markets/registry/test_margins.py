import pytest
from django.urls import reverse

from markets.registry.models import Margins
from markets.registry.queries.fleet import all_units, limits_of
from tests.market import DAY, EVE, Market, accepted, at, codes

pytestmark = pytest.mark.both_databases

SIGNED = "unit,period,min_mw,max_mw\n"
INTERVAL = "unit,period,interval_min_mw,interval_max_mw\n"


def limits_mw(code="A_GAS", quarter=1):
    min_kw, max_kw = limits_of(DAY, [unit for unit in all_units(DAY) if unit.code == code])
    return min_kw[0, quarter - 1] / 1000, max_kw[0, quarter - 1] / 1000


def test_without_margins_the_registered_limits_hold(market):
    accepted(market.margins(SIGNED + "A_GAS,2,-5,80"))
    assert (limits_mw(quarter=1), limits_mw(quarter=2)) == ((0, 200), (-5, 80))


def test_gmes_unsigned_pair_gives_signed_margins_for_the_whole_day(market):
    accepted(market.margins("unit,period,up_mw,down_mw\nA_GAS,,120,30"))
    assert limits_mw(quarter=1) == limits_mw(quarter=96) == (-30, 120)


@pytest.mark.parametrize(
    ("interval", "expected"),
    [("30,150", (30, 100)), ("100,150", (100, 100)), ("120,150", (120, 150)), (",", (0, 100))],
)
def test_an_interval_narrows_the_margins_or_prevails(market, interval, expected):
    accepted(market.margins(INTERVAL + "A_GAS,1,1,2"))
    accepted(market.margins(SIGNED + "A_GAS,1,0,100"))
    accepted(market.margins(INTERVAL + f"A_GAS,1,{interval}"))
    assert limits_mw() == expected


def test_under_the_2021_rules_a_period_is_an_hour(db):
    accepted(Market.small(rulebook="hourly-2021").margins(SIGNED + "A_GAS,2,0,80"))
    assert [limits_mw(quarter=q)[1] for q in (4, 5, 8, 9)] == [200, 80, 80, 200]


@pytest.mark.parametrize(
    ("operator", "table", "code"),
    [
        ("ALFA", SIGNED + "A_LOAD,,-100,-30", "excludes_zero"),
        ("TERNA", "unit,period,up_mw,down_mw\nA_GAS,1,20,-30", "margins_cross"),
        ("TERNA", SIGNED + "A_GAS,1,,100", "missing_value"),
        ("TERNA", SIGNED + "A_GAS,97,0,100", "no_such_period"),
        ("TERNA", SIGNED + "A_GAS,,0,100\nA_GAS,5,0,90", "duplicate"),
        ("TERNA", "unit,period\nA_GAS,1", "missing_column"),
        ("ALFA", SIGNED + "A_GAS,1,0,100", "no_title"),
        ("ALFA", INTERVAL + "A_LOAD,1,-20,-10", "no_title"),
        ("BETA", SIGNED + "A_LOAD,1,-20,0", "unknown_code"),
    ],
)
def test_wrong_margins_are_refused_whole(market, operator, table, code):
    assert codes(market.margins(table, operator=operator)) == [code]
    assert not Margins.objects.exists()


def test_the_holder_of_a_consumption_unit_sends_its_margins(market):
    market.delegate("A_LOAD")
    assert codes(market.margins(SIGNED + "A_LOAD,1,-20,0", operator="ALFA")) == ["no_title"]
    accepted(market.margins(SIGNED + "A_LOAD,1,-20,0", operator="DELTA"))
    assert limits_mw("A_LOAD") == (-20, 0)


def test_a_closed_period_keeps_its_margins(market):
    market.jump(at(EVE, 23, 5))
    sent = market.margins(SIGNED + "A_GAS,1,0,80\nA_GAS,2,0,80")
    assert (sent.status, codes(sent)) == ("Partial", ["gate_closed"])
    assert (limits_mw(quarter=1), limits_mw(quarter=2)) == ((0, 200), (0, 80))


def test_a_row_for_the_whole_day_counts_as_96_against_the_limit(market, monkeypatch):
    monkeypatch.setattr("markets.common.tables.limits.MAX_ROWS", 96)
    accepted(market.margins(SIGNED + "A_GAS,,0,80"))
    assert codes(market.margins(SIGNED + "A_GAS,,0,80\nA_SUN,1,0,5")) == ["too_many_rows"]


def test_unreadable_and_invalid_margins_are_reported_at_once(market):
    sent = market.margins(SIGNED + "A_GAS,1,0,much\nA_SUN,1,,10")
    assert codes(sent) == ["not_a_number", "missing_value"]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (SIGNED + "A_GAS,1,30,100", (30, 100)),
        # DTF 22 MPE of 2021: a negative step-down margin is the least that the unit may inject,
        # and a negative step-up margin the least that it may withdraw.
        ("unit,period,up_mw,down_mw\nA_GAS,1,100,-30", (30, 100)),
        ("unit,period,up_mw,down_mw\nA_GAS,1,-20,80", (-80, -20)),
    ],
)
def test_margins_that_exclude_zero_hold_as_an_interval(market, client, table, expected):
    sent = accepted(market.margins(table))
    assert limits_mw() == expected
    assert "margins_with_interval" in [note.code for note in sent.notes]
    client.force_login(market.user("ALFA"))
    page = client.get(reverse("registry:unit_margins", args=[DAY, "A_GAS"]))
    assert [row["source"] for row in page.context["table"].data][:2] == ["interval", "registered"]

    accepted(market.margins(SIGNED + "A_GAS,1,0,90"))
    assert limits_mw() == (0, 90)


def test_a_holder_may_send_back_ternas_margins_that_exclude_zero(market):
    accepted(market.margins(SIGNED + "A_LOAD,1,-100,-30"))
    accepted(market.margins(SIGNED + "A_LOAD,1,-100,-30\nA_LOAD,2,-90,0", operator="ALFA"))
    assert limits_mw("A_LOAD") == (-100, -30)
