import html
import re

from django.urls import reverse

from markets.continuous.models import Booking, Event, Fill, Order
from tests.api import Api
from tests.market import DAY, EVE, accepted, at
from tests.markets.continuous.desk import Desk

PAGE = reverse("continuous:trading", args=[DAY])
TICKET = {"portfolio": "A_GAS", "minutes": 15, "period": 60, "side": "sell", "execution": "NON"}


def basket_offered(client):
    warnings = client.get(reverse("nominations:warnings", args=[DAY])).text
    link = html.unescape(re.search(r'href="([^"]+)">Trade it on MI-XBID', warnings)[1])
    return client.get(link).context["baskets"][0]["basket"]


def test_footnote_4_cut_to_20_then_80_more_sold_gives_100_at_the_final_check(db, client):
    desk = Desk.open("hourly-2021")
    desk.positions({"A_GAS": -20})
    accepted(desk.nominate("ALFA", {"A_GAS": 100}))

    def rectified_mw():
        rows = Api.of(desk, "ALFA").rows("rectified-nominations/", day=DAY, unit="A_GAS")
        return rows[0]["final_mw"][0], rows[0]["basis"][0]

    desk.advance(at(EVE, 17, 1))
    assert rectified_mw() == ("20.000", "preliminary")
    desk.order("B_LOAD", "buy", 90, "61.5", period=1, minutes=60)
    client.force_login(desk.user("ALFA"))
    form = {"token": basket_offered(client).token}
    sent = client.post(reverse("nominations:basket-send", args=[DAY]), form, follow=True)
    assert "traded 80.000 of 80.000 MWh, and earned 4,920.00 €" in sent.text
    desk.advance(at(EVE, 23, 3))
    assert rectified_mw() == ("100.000", "final")


def test_refused_ticket_says_why_and_keeps_what_was_typed(desk, client):
    client.force_login(desk.user("ALFA"))
    page = client.post(PAGE, TICKET | {"quantity_mw": "200.1", "price": "50"}).text
    assert "leave 200.000 MW on this side in period 60" in page
    assert 'value="200.1"' in page
    assert not Order.objects.exists()


def test_ticket_repeats_over_periods_as_a_basket(desk, client):
    client.force_login(desk.user("ALFA"))
    client.post(PAGE, TICKET | {"quantity_mw": "2", "price": "50", "last_period": 62})
    assert sorted(Order.objects.values_list("period", flat=True)) == [60, 61, 62]


def test_change_of_an_order_that_has_traded_meanwhile_is_shown_and_not_made(desk, client):
    order = desk.order("A_GAS", "sell", 5, 50)
    desk.order("B_LOAD", "buy", 2, 50)
    client.force_login(desk.user("ALFA"))
    change = {"quantity_mw": "5", "price": "49", "seen_kw": 5000}
    page = client.post(reverse("continuous:order", args=[order.pk]), change, follow=True)
    assert "changed meanwhile" in page.text
    assert page.context["form"].initial["quantity_mw"] == 3000


def test_staff_read_the_books_orders_trades_log_and_bookings(desk, client):
    desk.order("A_GAS", "sell", 5, "51.23")
    desk.order("B_LOAD", "buy", 2, 60)
    client.force_login(desk.user(None))
    assert "51.23" in client.get(PAGE, {"zone": "NORD"}).text
    assert "A_GAS,sell,2.000,51.23" in client.get(PAGE, {"trades-download": "csv"}).text
    for model, text in ((Order, "60.00"), (Fill, "51.23"), (Event, "B_LOAD"), (Booking, "BETA")):
        name = f"admin:continuous_{model._meta.model_name}"
        assert client.get(reverse(f"{name}_changelist")).status_code == 200
        assert text in client.get(reverse(f"{name}_change", args=[model.objects.last().pk])).text
