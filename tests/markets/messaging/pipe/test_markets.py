"""Balancing, nominations and the PCE."""

from datetime import date, timedelta

import pytest
from django.urls import reverse
from lxml import etree

from guarantees.accounts.models import AccountOffer, Transaction
from markets.balancing.models import Offers
from markets.common.models import Submission
from markets.common.pipe.kit import kit_files
from markets.common.quantities import EMPTY
from nominations.models import Nomination
from tests.api import Api
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, Market, accepted, at
from tests.markets.balancing.site.building import Balancing
from tests.markets.messaging.pipe.files import (
    bid,
    document,
    nomination,
    sample,
    sample_item,
    schema,
    send,
    send_file,
)

SAMPLES = [content for name, content in kit_files() if name.startswith("samples/")]


def nominated(unit, day=DAY):
    row = Nomination.objects.current().filter(unit=unit, day=day).first()
    return row and {n: kw for n, kw in enumerate(row.quantity_kw.tolist(), 1) if kw != EMPTY}


def steps(market):
    row = Offers.objects.current().get(market=market)
    return {(o.hour, o.purpose, o.scope): (o.quantity_kw, o.price_cents) for o in row.offers}


def hour(number, *replacements):
    return sample_item("balancing-offers", "<Hour>3", f"<Hour>{number}", *replacements)


def test_the_schemas_take_the_samples_and_not_a_misspelt_one():
    assert len(SAMPLES) == 6
    for content in SAMPLES:
        schema().assertValid(etree.fromstring(content))
        assert not schema().validate(etree.fromstring(content.replace(b"Transaction>", b"Tx>")))
    assert not schema().validate(etree.fromstring(sample("nominations").replace(b"80,5", b"8 0")))


def test_an_hour_of_msd_or_mb_stands_or_falls_whole(market):
    day = Balancing(market).ready()
    assert send_file(market, sample("balancing-offers"), by="FLEX").status == "Accept"
    sent = steps("MSD")
    assert (sent[3, "sell", "GR1"], sent[3, "buy", "GR1"]) == ((10_000, 100_50), (20_000, 50_00))
    assert sent[3, "sell", "AC"] == (0, 4000_00)
    assert (3, "sell", "GR2") not in sent

    no_start = (
        'PresentedOffer="Yes" Purpose="Sell" Scope="AC"',
        'PresentedOffer="No" Purpose="Sell" Scope="AC"',
    )
    items = {
        hour(4): None,
        hour(5, "100,5", "100,555"): "too_many_decimals",
        hour(6, *no_start): "start_up_missing",
        hour(7, "MSD1", "MB2"): "gate_not_open",
        hour(8, "MSD1", "MB2"): "gate_not_open",
        hour(4, "MSD1", "MSD"): "duplicate_row",
        hour(9, 'PredefinedOffer="No"', 'ReplacementIndicator="No"'): "not_replacing",
        hour(10, 'PredefinedOffer="No"', 'PredefinedOffer="Yes"'): None,
        hour(10, 'PredefinedOffer="No"', 'PredefinedOffer="Yes"', "MSD1", "MB"): "not_msd",
        **{hour(n, "A_FLEX", "A_GAS"): "unknown_code" for n in range(1, 25)},
    }
    fa = send(market, *items, by="FLEX")
    assert fa.reasons == list(items.values())
    assert "line 8: This row repeats row 3" in " ".join(fa.texts)
    assert {number for number, *_ in steps("MSD")} == {3, 4}
    assert {number for number, *_ in steps("predefined")} == {10}

    day.advance(at(DAY, 5))
    fa = send(market, hour(8, "MSD1", "MB3"), hour(13, "MSD1", "MB3"), by="FLEX")
    assert fa.reasons == ["gate_closed", None]
    assert {number for number, *_ in steps("MB")} == {13}


def test_the_sample_nominates_and_revokes(market):
    accepted(market.nominate("ALFA", {"A_SUN": 5}, periods=(24, 25)))
    assert send_file(market, sample("nominations")).status == "Accept"
    assert nominated("A_GAS") == {33: 80_500, 34: 80_500, 35: 0}
    assert nominated("A_SUN") == {25: 5000}


def test_a_fault_refuses_its_units_whole_item_and_no_other(market):
    later = DAY + timedelta(days=1)
    items = {
        nomination({1: "1", 97: "1"}): "no_such_period",
        nomination({1: "1", 2: "1,0001"}, "A_WIND"): "too_many_decimals",
        nomination({1: "1", 2: ""}, "A_FARM"): "not_a_number",
        nomination({}): "missing_value",
        sample_item("nominations", "Submittal", "Revocation"): "unknown_element",
        **{nomination({n: "1"}, "A_FLEX"): "no_title" for n in range(1, 30)},
        **{nomination({n: "1"}, day=later): "gate_not_open" for n in range(1, 30)},
        nomination({1: "-2,5"}, "A_SUN"): None,
    }
    assert send(market, *items).reasons == list(items.values())
    assert list(Nomination.objects.values_list("unit", flat=True)) == ["A_SUN"]
    assert nominated("A_SUN") == {1: -2500}


def test_late_periods_never_block_the_open_ones_of_their_item(market):
    accepted(market.nominate("ALFA", {"A_WIND": 3}))
    market.jump(at(EVE, 23, 20))
    items = [nomination({1: "1", 2: "2", 3: "3"}), nomination({1: "1"}, "A_SUN")]
    fa = send(market, *items, nomination({1: "3", 3: "4"}, "A_WIND"))
    assert [entry.get("Status") for entry in fa.entries] == ["Partial", "Reject", "Accept"]
    assert [len(entry) for entry in fa.entries] == [2, 1, 0]
    assert (fa.status, fa.reasons) == ("Partial", ["gate_closed", "gate_closed", None])
    assert (nominated("A_GAS"), nominated("A_SUN")) == ({3: 3000}, None)


def test_an_ordinary_days_series_is_refused_when_the_clocks_change(db):
    day = date(2026, 10, 25)
    market = Market.small(at(day - timedelta(days=1), 14))
    short, whole = (dict.fromkeys(range(1, count + 1), "4") for count in (96, 100))
    fa = send(market, nomination(short, "A_SUN", day), nomination(whole, day=day))
    assert fa.reasons == ["wrong_period_count", None]
    assert len(nominated("A_GAS", day)) == 100


@pytest.mark.both_databases
def test_the_samples_request_cancel_confirm_refuse_and_offer(db):
    market = Desk().market
    assert send_file(market, sample("pce-requests")).status == "Accept"
    assert send_file(market, sample("pce-answers"), by="BETA").status == "Accept"
    deals = Transaction.objects.order_by("id")
    assert list(deals.values_list("matching_code", "side", "state", "energy_kwh")) == [
        ("spring-base", "sell", "confirmed", 48 * 12_500),
        ("noon", "sell", "refused", 4000 + 6400),
        ("peak", "buy", "cancelled", 12 * 5000),
    ]
    shares = deals[1].requester_shares
    assert shares["injection"] == 3 * shares["blank"]

    assert send_file(market, sample("cet-offers")).status == "Accept"
    offers = AccountOffer.objects.order_by("id")
    assert [(o.first_period, o.quantity_kw.tolist(), o.block) for o in offers] == [
        (1, [12_500], ""),
        (2, [12_500], ""),
        (6, [10_000, 12_500], "dawn"),
    ]


def test_a_refused_step_on_the_pce_blocks_no_other_item(db):
    desk = Desk()
    desk.request(-1, by="BETA", to="DELTA", matching_code="spring-base")

    def request(code, *replacements):
        return sample_item("pce-requests", "spring-base", code, *replacements)

    items = {
        request("big", "12,5", "500"): "over_margin",
        request("fine", "12,5", "1,0001"): "too_many_decimals",
        request("twice", "<FirstDate>", "<Account>injection</Account><FirstDate>"): "duplicate",
        request("half", "<Account>", '<Account Share="0,5">'): "bad_share",
        # BETA's request with this code went to DELTA.
        sample_item("pce-answers", "ALFA", "BETA"): "unknown_code",
        request("good"): None,
        sample_item("cet-offers", "20260310", "20260309"): "gate_closed",
        sample_item("cet-offers", "A_GAS", "A_SUN", 'Period="7"', 'Period="25"'): "no_such_period",
        sample_item("cet-offers"): None,
        bid(): None,
    }
    assert send(desk.market, *items).reasons == list(items.values())
    assert Transaction.objects.get(requester="ALFA").matching_code == "good"
    assert set(AccountOffer.objects.values_list("portfolio", flat=True)) == {"A_GAS"}
    filed = Submission.objects.filter(operator="ALFA", kind="pce-request")
    assert sum(each.fault_count for each in filed) == 5


def change_of_configuration(presented="Yes"):
    return (
        f'<Offer PresentedOffer="{presented}" Purpose="Sell" Scope="CA">'
        '<BidQuantity UnitOfMeasure="MWh">0</BidQuantity><EnergyPrice>2500,5</EnergyPrice>'
        "<SourceOffer>SPOT</SourceOffer></Offer>"
    )


def as_desks_write(number, presented="Yes"):
    end = "</BidSubmittal>"
    start = '"No">', '"No" RifStand="MI1">'
    return hour(number, *start, end, change_of_configuration(presented) + end)


def test_a_real_msd_file_is_taken_with_a_note_of_what_is_not_used(market, client):
    Balancing(market).ready()
    assert send(market, *map(hour, range(1, 25)), by="FLEX").remarks == []
    without = steps("MSD")
    items = [as_desks_write(1, "No"), *map(as_desks_write, range(2, 25))]
    items[-1] = items[-1].replace("SPOT", "CONTRACT", 1)
    head = sample("balancing-offers").split(b"<PIPTransaction>")[0]
    schema().assertValid(etree.fromstring(head + document(*items).split(b"\n", 1)[1]))

    fa = send(market, *items, by="FLEX")
    assert (fa.status, steps("MSD")) == ("Accept", without)
    assert fa.remarks == [
        "line 3, RifStand: RifStand is not used. Items that have it: 24.",
        "line 4, Scope: A change of configuration (Scope CA) is not used. Offers left out: 23.",
        "line 26, SourceOffer: SourceOffer is not used. Offers taken as SPOT: 1.",
    ]
    listed = Api.of(market, "FLEX").rows("pipe/files/")[0]
    assert [note["code"] for note in listed["notes"]] == ["not_used"] * 3
    client.force_login(market.user("FLEX"))
    page = client.get(reverse("pipe:file", args=[listed["id"]]))
    assert "Offers left out: 23." in page.content.decode()


def test_a_change_of_configuration_alone_withdraws_nothing(market):
    Balancing(market).ready()
    send(market, hour(3), by="FLEX")
    standing = steps("MSD")
    alone = hour(3).split("<Offer ")[0] + change_of_configuration() + "</BidSubmittal>"
    assert send(market, alone, by="FLEX").reasons == ["missing_value"]
    assert steps("MSD") == standing
