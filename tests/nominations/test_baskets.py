"""A finding's basket: what it shows, and that it trades just that."""

from decimal import Decimal

import pytest
from django.urls import reverse

from markets.common import clock
from markets.common.actors import Role
from markets.continuous.models import Event, Fill, Order
from markets.registry.services.aggregation import switch_aggregation
from markets.timetable.queries import market_day
from nominations.queries.findings import open_findings
from nominations.queries.forecast import forecast
from nominations.queries.trading_out import trade_against_cut
from nominations.services.baskets import baskets_for, send_basket
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, accepted, at
from tests.markets.continuous.desk import Desk, position_mw, refused

PAGE = reverse("nominations:basket", args=[DAY])


@pytest.fixture
def desk(db):
    """A_GAS passes its sale by 20.05 MW in periods 60 and 61, and the check would cut A_SUN."""
    desk = Desk.open()
    desk.positions({"A_GAS": -100, "A_SUN": -30}, periods=[60, 61])
    accepted(desk.nominate("ALFA", {"A_GAS": "120.05"}, periods=[60, 61]))
    return desk


def basket_of(desk):
    (basket,) = baskets_for(desk.actor("ALFA"), DAY)
    return basket


def send(desk, basket, operator="ALFA"):
    return send_basket(desk.actor(operator), DAY, basket.token)


def lines(basket):
    return [
        (*line.want[:2], line.want.period, line.quantity_kw / 1000, line.step.obstacle)
        for line in basket.quote.lines
    ]


def test_it_trades_what_it_showed_through_icebergs_links_and_own_orders(desk):
    desk.limits({("NORD", "CNOR"): "4.05", ("CNOR", "CSUD"): 50})
    desk.order("B_SOUTH", "buy", 30, 120)
    desk.order("B_LOAD", "buy", 9, 110, peak_kw=2000)
    desk.order("B_LOAD", "buy", 50, "90.01")
    desk.order("B_LOAD", "buy", 3, 100, period=61)
    desk.order("A_LOAD", "buy", 5, 95, period=61)
    desk.order("B_LOAD", "buy", 50, 80, period=61)
    events = Event.objects.count()

    basket = basket_of(desk)
    assert lines(basket) == [("A_GAS", "sell", 60, 20.1, ""), ("A_GAS", "sell", 61, 3, "own-order")]
    # (4 × 120 + 9 × 110 + 7.1 × 90.01 + 3 × 100) / 4
    shown = Decimal("5.775"), Decimal("602.27")
    assert (basket.quote.energy_mwh, basket.quote.amount_eur) == shown
    assert (basket.quote.lowest_sale_micro_eur, basket.quote.cover_eur) == (90_010_000, 0)
    assert basket.left_mwh == Decimal("4.275")
    assert basket_of(desk).quote == basket.quote
    assert Event.objects.count() == events

    traded = send(desk, basket)
    assert (traded.energy_mwh, traded.amount_eur) == shown
    assert (position_mw("A_GAS"), position_mw("A_GAS", 61)) == (-120.1, -103)
    left = open_findings(desk.actor("ALFA"), DAY, clock.now())
    assert sorted(each.energy_mwh for each in left) == [Decimal("0.013"), Decimal("4.263")]


def test_on_a_changed_book_it_trades_at_no_worse_than_its_limits(desk):
    desk.order("B_LOAD", "buy", 15, 110)
    desk.order("B_LOAD", "buy", 6, 100)
    desk.order("B_LOAD", "buy", 50, "99.99")
    basket = basket_of(desk)
    desk.order("B_GAS", "sell", 15, 110)
    traded = send(desk, basket)
    assert traded[:3] == (Decimal("5.025"), Decimal("1.5"), Decimal(150))
    assert not Order.objects.filter(operator="ALFA", state="open").exists()


def test_it_trades_once_and_not_after_a_cure_or_for_another(desk):
    desk.order("B_LOAD", "buy", 5, 100)
    basket = basket_of(desk)
    assert refused(send, desk, basket, "BETA") == ["unknown_basket"]
    send(desk, basket)
    desk.order("B_LOAD", "buy", 50, 100)
    assert refused(send, desk, basket) == ["finding_changed"]
    basket = basket_of(desk)
    accepted(desk.nominate("ALFA", {"A_GAS": 105}, periods=[60]))
    assert refused(send, desk, basket) == ["finding_changed"]
    assert position_mw("A_GAS") == -105


def test_it_trades_once_even_if_its_trade_leaves_the_finding_as_large(db):
    desk = Desk.open()
    accepted(desk.register("unit,brp,zone,type,min_mw,max_mw\nA_PUMP,ALFA,NORD,UAS,-100,100"))
    desk.positions({"A_PUMP": 50}, periods=[60])
    accepted(desk.nominate("ALFA", {"A_PUMP": 10}, periods=[60]))
    desk.order("B_LOAD", "buy", 90, 100)
    # Against a purchase of 40 MW, the 10 MW that it injects are cut as they were against 50.
    (basket,) = (b for b in baskets_for(desk.actor("ALFA"), DAY) if b.finding.kind == "excess")
    send(desk, basket)
    assert refused(send, desk, basket) == ["finding_changed"]
    assert position_mw("A_PUMP") == 40


def test_a_period_that_closes_meanwhile_does_not_stop_the_others(desk):
    accepted(desk.nominate("ALFA", {"A_GAS": 8}, periods=[1]))
    desk.jump(at(EVE, 22, 50))
    desk.advance(at(EVE, 22, 55))
    for period in (1, 60):
        desk.order("B_LOAD", "buy", 4, 100, period=period)
    basket = basket_of(desk)
    desk.advance(at(EVE, 23, 1))
    assert lines(basket_of(desk))[0] == ("A_GAS", "sell", 1, 0, "not-trading")
    desk.advance(at(EVE, 23, 4))
    traded = send(desk, basket)
    assert (traded.energy_mwh, [fault.code for fault in traded.faults]) == (1, ["gate_closed"])


def test_a_shortfall_is_bought_back_in_whole_lots_with_cover(desk):
    accepted(desk.nominate("ALFA", {"A_GAS": "89.95"}, periods=[60, 61]))
    desk.order("B_GAS", "sell", 4, 100)
    desk.order("B_GAS", "sell", 40, 200)
    basket = basket_of(desk)
    assert lines(basket) == [("A_GAS", "buy", 60, 10, ""), ("A_GAS", "buy", 61, 0, "book")]
    quote = basket.quote
    assert (quote.amount_eur, quote.highest_purchase_micro_eur) == (-400, 200_000_000)
    # The cover that it names is enough to the cent.
    desk.wait(15)
    desk.book("ALFA", quote.cover_eur - Decimal("0.01"))
    assert basket_of(desk).quote.lacking_cover_eur == Decimal("0.01")
    assert refused(send, desk, basket) == ["over_cover"]
    desk.wait(15)
    desk.book("ALFA", quote.cover_eur)
    assert send(desk, basket).amount_eur == -400


def test_causes_trade_largest_first_within_what_their_margins_leave(desk):
    accepted(desk.nominate("ALFA", {"A_WIND": 7, "A_SUN": 28}, periods=[60]))
    desk.order("A_GAS", "sell", 88, 500)
    desk.order("B_LOAD", "buy", 50, 100)
    assert lines(basket_of(desk))[:2] == [
        ("A_GAS", "sell", 60, 12, "margin"),
        ("A_WIND", "sell", 60, 5, ""),
    ]


def test_an_aggregated_portfolio_sells_also_what_its_implicit_units_will_take(db):
    desk = Desk.small(at(EVE, 16))
    accepted(
        desk.register("unit,brp,zone,type,technology,min_mw,max_mw\nA_TOP,ALFA,SUD,UnAP,solar,0,10")
    )
    switch_aggregation(STAFF, "UnAP", DAY, True)
    accepted(desk.nominate("ALFA", {"A_FARM": 8}, periods=[60]))
    # A_TOP has a fifth of the margins, and would be nominated a fifth of the sale.
    assert [line.want.quantity_kw for line in basket_of(desk).quote.lines] == [10_000]


def test_the_released_query_names_the_cause(desk):
    day = forecast(desk.actor("ALFA"), market_day(DAY), clock.now())
    assert trade_against_cut(day, day.row_of["A_SUN"], 60) == ("A_GAS", "sell", 20_100)


def test_a_bsp_and_a_delegate_get_no_basket_and_the_brp_none_on_their_portfolio(market, client):
    market.delegate("A_FARM")
    accepted(market.nominate("FLEX", {"A_FLEX": 110}))
    accepted(market.nominate("DELTA", {"A_FARM": 27}))
    basket = basket_of(market)
    assert (basket.delegated, lines(basket)) == (
        ["A_FARM"],
        [("A_FLEX", "sell", 1, 0, "not-trading")],
    )
    for operator in ("FLEX", "DELTA", None):
        client.force_login(market.user(operator))
        assert "Nothing to trade" in client.get(PAGE).text
    assert Api.of(market, "DELTA").rows("nomination-baskets/", day=DAY) == []


def test_the_api_prices_and_sends(desk):
    desk.order("B_LOAD", "buy", 8, 100)
    api = Api.of(desk, "ALFA")
    assert api.rows("nomination-baskets/", day=DAY, zone="SUD") == []
    assert refusal(api.get("nomination-baskets/", day=DAY, zone="NORTH"))[1:] == (
        "unknown_code",
        "zone",
    )
    (basket,) = api.rows("nomination-baskets/", day=DAY)
    figures = ("wanted_mwh", "energy_mwh", "amount_eur", "left_mwh")
    assert [basket[name] for name in figures] == ["10.050", "2.000", "200.00", "8.025"]
    body = {"token": basket["token"]}
    viewer = Api.of(desk, "ALFA", Role.VIEWER)
    assert viewer.post("nomination-baskets/", body, day=DAY).status_code == 403
    traded = api.post("nomination-baskets/", body, day=DAY).json()
    assert (traded["amount_eur"], traded["orders"][0]["state"]) == ("200.00", "filled")


def test_the_fragment_sends_and_returns_to_the_page_around_it(desk, client):
    desk.order("B_LOAD", "buy", 8, 100)
    grid = reverse("nominations:grid", args=[DAY]) + "?zone=NORD"
    htmx = {"HX-Request": "true", "HX-Current-URL": f"http://testserver{grid}"}
    client.force_login(desk.user("ALFA", Role.VIEWER))
    page = client.get(PAGE).text
    assert "<html" in page
    assert "200.00 €" in page
    assert "Send the basket" not in page
    client.force_login(desk.user("ALFA"))
    part = client.get(PAGE, {"zone": ["NORD", "SUD"]}, headers=htmx)
    assert "<html" not in part.text
    assert not Fill.objects.exists()
    form = {"token": part.context["baskets"][0]["basket"].token, "next": part.context["next"]}
    sent = client.post(reverse("nominations:basket-send", args=[DAY]), form, follow=True)
    assert sent.redirect_chain == [(grid, 302)]
    assert "traded 2.000 of 2.000 MWh, and earned 200.00 €" in sent.text
