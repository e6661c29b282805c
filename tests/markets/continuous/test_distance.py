import pytest
from django.urls import reverse
from hypothesis import given
from hypothesis import strategies as st

from markets.common.quantities import empty_series
from markets.continuous.models import Order
from markets.continuous.rules.distance import far_from
from markets.continuous.views import far_prices
from tests.market import DAY
from tests.markets.continuous.desk import Desk

EURO = 10**6
PAGE = reverse("continuous:trading", args=[DAY])
TICKET = {"portfolio": "A_GAS", "minutes": 15, "period": 60, "side": "sell", "execution": "NON"}
TICKET |= {"quantity_mw": "1"}


@pytest.mark.parametrize(
    ("price", "references", "nearest"),
    [
        (130, [100], None),
        (131, [100], 100),
        (69, [100], 100),
        (-15, [5], None),
        (-16, [5], 5),
        (-131, [-100], -100),
        (955, [90, 9999], 90),
        (955, [], None),
    ],
)
def test_far_is_beyond_both_20_euros_and_30_percent(price, references, nearest):
    found = far_from(price * EURO, [each * EURO for each in references])
    assert found == (nearest and nearest * EURO)


@given(st.lists(st.integers(-9999 * EURO, 9999 * EURO), min_size=1))
def test_a_price_that_the_book_shows_is_never_far(prices):
    assert far_from(prices[0], prices) is None


@pytest.fixture
def desk(db, client):
    desk = Desk.open()
    desk.order("B_LOAD", "buy", 5, "95", period=61)
    client.force_login(desk.user("ALFA"))
    return desk


def own_orders():
    return Order.objects.filter(portfolio="A_GAS")


def test_a_yes_holds_for_the_price_and_the_products_that_were_asked_about(desk, client):
    basket = TICKET | {"price": "955", "last_period": 61}
    question = client.post(PAGE, basket).context["question"]
    assert question.text == "955.00 €/MWh is far from the book of 15:00–15:15, at 95.00."
    yes = basket | {"far_price": question.terms}
    for other in ({"price": "9.55"}, {"last_period": 62}):
        assert client.post(PAGE, yes | other).context["question"]
    assert not own_orders()
    client.post(PAGE, yes)
    assert own_orders().count() == 2


def test_an_empty_book_is_measured_by_the_day_ahead_price(desk, client, monkeypatch):
    prices = empty_series(96)
    prices[59] = 110 * EURO
    monkeypatch.setattr(far_prices, "prices_of", lambda day: {"NORD": prices})
    question = client.post(PAGE, TICKET | {"price": "11"}).context["question"]
    assert question.text == "11.00 €/MWh is far from MGP's price for 14:45–15:00, 110.00."
    client.post(PAGE, TICKET | {"price": "11", "period": 59})
    assert own_orders().count() == 1


def test_a_change_asks_only_about_a_new_price(desk, client):
    order = desk.order("A_GAS", "sell", 2, "100", period=61)
    url, change = reverse("continuous:order", args=[order.pk]), {"seen_kw": 2000}
    question = client.post(url, change | {"quantity_mw": 2, "price": "10"}).context["question"]
    assert own_orders().get().price_micro_eur == 100 * EURO
    client.post(url, change | {"quantity_mw": 2, "price": "10", "far_price": question.terms})
    assert own_orders().get().traded_kw == 2000


@pytest.mark.parametrize("product", [{"minutes": 7}, {"minutes": 0}, {"period": 99}])
def test_a_product_that_does_not_exist_is_refused_without_a_question(desk, client, product):
    page = client.post(PAGE, TICKET | {"price": "955"} | product)
    assert page.context["ticket"].errors
    assert not own_orders()
