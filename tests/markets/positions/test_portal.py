import csv
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from markets.positions.models import Trade
from markets.positions.services.imports import import_positions
from tests.market import DAY, STAFF, Market, accepted, at, upload

POSITIONS, TRADES, PERIODS = (
    reverse(f"positions:{name}", args=[DAY]) for name in ("day", "trades", "traded_periods")
)
PRICED = "portfolio,minutes,period,position_mw,price\nA_GAS,60,2,-10,0\nA_GAS,60,3,-20,101.25"


def rows(client, url, *columns):
    table = csv.DictReader(client.get(url, {"download": "csv"}).text.splitlines())
    return [tuple(row[name] for name in columns) for row in table]


def test_a_position_is_the_sum_of_the_sessions(market, client):
    market.positions({"A_GAS": -80}, periods=(1, 2))
    market.positions({"A_GAS": 30.5}, periods=(2,), session="MI-A1")
    client.force_login(market.user("ALFA"))
    shown = rows(client, POSITIONS, "portfolio", "net_mwh", "1", "2", "96")
    assert ("A_GAS", "-32.375", "-80.000", "-49.500", "0.000") in shown
    assert '<td class="mw">-49.500</td>' in client.get(POSITIONS).text


def test_the_long_day_has_100_periods_with_their_clock_times(db, client):
    long_day = date(2026, 10, 25)
    market = Market.small(at(date(2026, 10, 24), 14))
    market.positions({"B_GAS": -4}, range(1, 101), long_day)
    client.force_login(market.user("BETA"))
    url = reverse("positions:day", args=[long_day])
    assert rows(client, url, "net_mwh", "100") == [("-100.000", "-4.000")]
    page = client.get(url).text
    assert '>9 <span class="unit">02:00+02:00<' in page
    assert '>13 <span class="unit">02:00+01:00<' in page


def test_under_the_2021_rules_a_column_is_an_hour(db, client):
    market = Market.small(rulebook="hourly-2021")
    market.positions({"B_GAS": -4}, periods=(24,))
    client.force_login(market.user("BETA"))
    assert rows(client, POSITIONS, "net_mwh", "23", "24") == [("-4.000", "0.000", "-4.000")]


def test_the_download_of_positions_can_be_imported(market, client):
    market.positions({"A_GAS": -80, "A_LOAD": 12.345}, periods=(1, 96))
    client.force_login(market.user("ALFA"))
    file = client.get(POSITIONS, {"download": "csv"}).text
    accepted(import_positions(STAFF, upload(file)))
    assert Trade.objects.count() == 2


def test_a_trade_shows_its_periods_with_their_prices(market, client):
    accepted(import_positions(STAFF, upload(PRICED), DAY))
    client.force_login(market.user("ALFA"))
    one_trade = reverse("positions:trade", args=[DAY, Trade.objects.get().pk])
    assert one_trade in client.get(TRADES).text
    assert rows(client, TRADES, "periods", "net_mwh") == [("2", "-30.000")]
    for url in (PERIODS, one_trade):
        assert rows(client, url, "period", "starts_at", "quantity_mw", "price") == [
            ("2", "01:00", "-10.000", "0.000000"),
            ("3", "02:00", "-20.000", "101.250000"),
        ]


def test_a_correction_shows_as_a_reversal_and_a_new_trade(market, client):
    market.positions({"A_GAS": -80})
    market.positions({"A_GAS": -60})
    client.force_login(market.user("ALFA"))
    assert rows(client, PERIODS, "state", "quantity_mw") == [
        ("reversed", "-80.000"),
        ("reversal", "80.000"),
        ("standing", "-60.000"),
    ]


def test_another_operator_can_neither_read_nor_detect_them(market, client):
    market.positions({"A_GAS": -77.777})
    client.force_login(market.user("BETA"))
    for url in (POSITIONS, TRADES, PERIODS):
        seen = client.get(url).text + client.get(url, {"download": "csv"}).text
        assert not [word for word in ("A_GAS", "ALFA", "77.777", ">MGP<") if word in seen]
    trade = reverse("positions:trade", args=[DAY, Trade.objects.get().pk])
    assert client.get(trade).status_code == 404
    assert PERIODS not in client.get(reverse("messaging:results", args=[DAY])).text


def test_a_bsp_sees_its_units_position_but_not_the_trades(market, client):
    market.positions({"A_FLEX": -40, "A_GAS": -80})
    client.force_login(market.user("FLEX"))
    assert rows(client, POSITIONS, "portfolio", "1") == [("A_FLEX", "-40.000")]
    assert rows(client, PERIODS, "portfolio") == []


def test_the_download_area_offers_positions_and_trades(market, client):
    market.positions({"A_GAS": -80})
    client.force_login(market.user("ALFA"))
    page = client.get(reverse("messaging:results", args=[DAY])).text
    assert f"{POSITIONS}?download=xlsx" in page
    assert f"{PERIODS}?download=csv" in page


@pytest.mark.parametrize(
    "name",
    [
        "positions:day",
        "positions:trades",
        "registry:units",
        "registry:portfolios",
        "registry:margins",
    ],
)
def test_the_count_of_queries_does_not_grow_with_the_portfolios(market, client, name):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert client.get(reverse(name, args=[DAY])).status_code == 200
        return len(captured)

    market.positions({"A_GAS": -80})
    client.force_login(market.user("ALFA"))
    few = queries()
    more = [f"A_{number}" for number in range(60)]
    lines = (f"{code},ALFA,NORD,UnAP,0,5" for code in more)
    accepted(market.register("\n".join(["unit,brp,zone,type,min_mw,max_mw", *lines])))
    market.positions(dict.fromkeys(more, -1))
    assert queries() <= few
