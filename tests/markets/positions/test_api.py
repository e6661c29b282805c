from datetime import date

from tests.api import Api, refusal
from tests.market import DAY, Market, at


def test_imported_hour_is_four_quarters_of_position_and_one_priced_trade(market):
    row = {"unit": "A_GAS", "minutes": 60, "period": 2, "position_mw": "-80.5", "price": "0"}
    sent = Api.of(market, None).post("positions/", {"rows": [row]}, day=DAY, session="MI-A1")
    assert sent.status_code == 201
    alfa = Api.of(market, "ALFA")
    (position,) = alfa.rows("positions/", day=DAY, portfolio="A_GAS")
    assert position["position_mw"] == ["0.000"] * 4 + ["-80.500"] * 4 + ["0.000"] * 88
    (trade,) = alfa.rows("trades/", day=DAY, session="MI-A1")
    assert (trade["minutes"], trade["quantity_mw"][:2]) == (60, ["0.000", "-80.500"])
    assert trade["price"][:3] == [None, "0.000000", None]


def test_correction_shows_as_a_reversal(market):
    market.positions({"A_GAS": -10})
    market.positions({"A_GAS": -12})
    trades = Api.of(market, "ALFA").rows("trades/", day=DAY)
    assert [trade["quantity_mw"][0] for trade in trades] == ["-10.000", "10.000", "-12.000"]
    assert [trade["reverses"] for trade in trades] == [None, trades[0]["id"], None]


def test_series_has_100_quarters_when_the_clocks_go_back(db):
    market, day = Market.small(at(date(2026, 10, 24), 14)), date(2026, 10, 25)
    rows = [{"unit": "A_GAS", "position_mw": ["-1"] * 100}]
    assert Api.of(market, None).post("positions/", {"rows": rows}, day=day).status_code == 201
    (position,) = Api.of(market, "ALFA").rows("positions/", day=day, portfolio="A_GAS")
    assert position["position_mw"] == ["-1.000"] * 100


def test_outside_a_sandbox_an_operator_cannot_import_its_own_position(market, settings):
    settings.CONGRUA_SANDBOX = False
    rows = [{"unit": "A_GAS", "period": 1, "position_mw": "-1"}]
    response = Api.of(market, "ALFA").post("positions/", {"rows": rows}, day=DAY)
    assert refusal(response) == (403, "forbidden", None)
