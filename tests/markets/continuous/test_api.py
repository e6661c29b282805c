from decimal import Decimal

import pytest
from rest_framework.serializers import Serializer

from markets.common.api.inputs import read_body
from markets.common.faults import Refused
from markets.continuous.api.serializers import NewXbidOrderSerializer, XbidOrderSerializer
from markets.continuous.models import Order
from markets.continuous.queries import books
from tests.api import Api, refusal
from tests.market import DAY, at

SALE = {"portfolio": "A_GAS", "side": "sell", "minutes": 15, "period": 60, "price": "50"}
ORDER = SALE | {"day": DAY, "quantity_mw": "5"}


def levels(book, side):
    return [(float(level["price"]), float(level["quantity_mw"])) for level in book[side]]


def test_order_is_entered_changed_hibernated_woken_and_revoked(desk):
    api = Api.of(desk, "ALFA")
    path = f"xbid-orders/{api.post('xbid-orders/', ORDER).json()['id']}/"
    assert api.patch(path, {"price": "49.5"}).json()["price"] == "49.500000"
    states = [
        api.post(f"{path}{step}/").json()["state"] for step in ("hibernate", "wake", "revoke")
    ]
    assert states == ["hibernated", "open", "revoked"]
    too_much = api.post("xbid-orders/", ORDER | {"quantity_mw": "200.1"})
    assert refusal(too_much) == (422, "over_margin", "quantity_mw")


def test_basket_names_the_row_of_each_refusal_and_takes_no_unknown_field(desk):
    api, rows = Api.of(desk, "ALFA"), [SALE | {"quantity_mw": mw} for mw in ("150", "60")]
    answer = api.post("xbid-baskets/", {"day": DAY, "orders": rows}).json()
    assert (len(answer["orders"]), [fault["row"] for fault in answer["faults"]]) == (1, [2])
    misspelt = {"day": DAY, "orders": [SALE | {"quantity_mw": "1", "peak": "1"}]}
    assert refusal(api.post("xbid-baskets/", misspelt)) == (422, "unknown_field", "peak")
    revoked = api.post("xbid-revocations/", {"day": DAY}).json()["orders"]
    assert [order["state"] for order in revoked] == ["revoked"]


def test_book_shows_what_a_zone_can_reach_and_one_slice_of_an_iceberg(desk):
    desk.limits({("NORD", "CNOR"): 7})
    desk.order("A_GAS", "sell", 50, 50, peak_kw=5000)
    desk.order("A_SUN", "sell", 5, 51)
    desk.order("B_GAS", "sell", 5, 52)
    api, product = Api.of(desk, "DELTA"), {"day": DAY, "minutes": 15, "period": 60}
    seen = [api.rows("xbid-books/", zone=zone, **product)[0] for zone in ("NORD", "CNOR", "SUD")]
    asks = [levels(book, "asks") for book in seen]
    assert asks == [[(50, 5), (51, 5), (52, 5)], [(50, 5), (51, 2)], []]


def test_feed_resumes_without_a_gap_or_a_repeat(desk, monkeypatch):
    monkeypatch.setattr(books, "EVENTS_PER_ANSWER", 2)
    api = Api.of(desk, "ALFA")
    desk.order("A_GAS", "sell", 10, 50)
    desk.order("A_GAS", "sell", 10, 50, period=1)
    answers = [{"sequence": 0}]
    for mw in ((), (1, 2, 3), (), ()):
        for each in mw:
            desk.order("B_LOAD", "buy", each, 50)
        answers.append(
            api.get("xbid-feed/", day=DAY, zone="NORD", after=answers[-1]["sequence"]).json()
        )
    _, *sent, quiet = answers
    assert [(each["sequence"], each["more"]) for each in sent] == [(2, True), (4, True), (6, False)]
    assert [float(t["quantity_mw"]) for each in sent for t in each["trades"]] == [1, 2, 3]
    assert [(book["period"], levels(book, "asks")) for book in sent[-1]["books"]] == [
        (60, [(50, 4)])
    ]
    assert [order["left_mw"] for order in sent[-1]["orders"]] == ["4.000"]
    assert quiet == {"sequence": 6, "more": False, "books": [], "orders": [], "trades": []}
    ahead = api.get("xbid-feed/", day=DAY, zone="NORD", after=7)
    assert refusal(ahead) == (422, "out_of_range", "after")


def test_booking_answers_with_what_is_in_use(desk):
    desk.order("A_LOAD", "buy", 4, 100)
    cover = Api.of(desk, "ALFA").post("xbid-bookings/", {"day": DAY, "amount_eur": "250.5"}).json()
    assert (cover["in_use_eur"], cover["free_eur"]) == ("100.00", "150.50")


def test_an_order_is_written_by_hand_as_its_fields_would_write_it(desk):
    desk.order("A_GAS", "sell", 5, "-0.01", peak_kw=1000, valid_until=at(DAY, 9))
    desk.order("B_LOAD", "buy", "7.5", 50, execution="IOC")
    writer = XbidOrderSerializer()
    for order in Order.objects.all():
        by_fields = Serializer.to_representation(writer, order)
        assert list(writer.to_representation(order).items()) == list(by_fields.items())


@pytest.mark.parametrize(
    ("name", "sound", "alike"),
    [("period", 1, True), ("minutes", Decimal(15), Decimal("15.0")), ("price", 1, [1])],
)
def test_a_remembered_value_does_not_stand_for_one_that_only_equals_it(name, sound, alike):
    order = {"day": str(DAY), "portfolio": "A_GAS", "side": "sell", "minutes": 15, "period": 60}
    order |= {"quantity_mw": "1.5", "price": 50}
    assert read_body(order | {name: sound}, NewXbidOrderSerializer)["quantity_kw"] == 1500
    with pytest.raises(Refused) as refusal:
        read_body(order | {name: alike}, NewXbidOrderSerializer)
    assert [fault.column for fault in refusal.value.faults] == [name]
