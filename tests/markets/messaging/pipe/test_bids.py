from datetime import date
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from config.documents import PIPE_ITEMS
from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.common.models import Submission
from markets.common.pipe.reading import Contents
from markets.common.tables import Upload
from markets.registry.models import Operator
from tests.market import DAY, EVE, Market, accepted, at
from tests.markets.messaging.pipe.files import bid, document, sample, sample_item, send, send_file

ADDING = 'Purpose="Sell" ReplacementIndicator="No"'


def standing(market, session="MGP", day=DAY):
    rows = offers_of(market.actor("ALFA"), day, session)
    return sorted((row.minutes, row.period, row.quantity_kw, row.price_micro_eur) for row in rows)


def test_gmes_sample_is_read_exactly(reference_data):
    upload = Upload("", (reference_data / "pipe" / "BidSubmittalMGP.xml").read_bytes())
    contents = Contents(upload).read(PIPE_ITEMS)
    (items,) = contents.tables.values()
    names = ("session", "day", "portfolio", "side", "minutes", "period", "quantity_mw", "price")
    place = ("MGP", date(2002, 3, 20), "UnC2", "Buy", 60)
    assert [tuple(row[name] for name in names) for row in items.rows] == [
        (*place, "1", Decimal("2.534"), Decimal("53.4")),
        (*place, "24", Decimal("2.44838"), Decimal("44.84")),
    ]
    assert (contents.envelope.sender.text, items.lines) == ("PRIMOP", [18, 30])


def test_of_gmes_sample_the_bid_with_five_decimals_is_refused_and_the_other_stands(
    reference_data, db
):
    day = date(2002, 3, 20)
    market = Market.small(at(date(2002, 3, 19), 9), "hourly-2021")
    unit = "unit,brp,zone,type,side,technology,min_mw,max_mw\n"
    accepted(market.register(unit + "UnC2,ALFA,NORD,UVZ,withdrawal,consumption,-9,0"))
    fa = send_file(market, (reference_data / "pipe" / "BidSubmittalMGP.xml").read_bytes())
    assert (fa.status, fa.reasons) == ("Partial", [None, "too_many_decimals"])
    assert fa.texts == ["line 30, BidQuantity: 2.44838 has too many decimals: the most is 3."]
    assert standing(market, day=day) == [(60, 1, 2534, 53_400_000)]


def test_the_sample_gives_an_hour_a_quarter_and_a_block(morning):
    assert send_file(morning, sample("auction-offers")).status == "Accept"
    assert standing(morning) == [
        (15, 50, 12_000, None),
        (60, 9, 80_500, 97_250_000),
        (60, 19, 60_000, 110_000_000),
        (60, 20, 75_000, 110_000_000),
    ]
    rows = offers_of(morning.actor("ALFA"), DAY, "MGP")
    assert {row.offer: row.min_ratio_ppm for row in rows} == {
        "1": None,
        "lunch": None,
        "evening": 500_000,
    }


FAULTY = {
    "no_title": bid(unit="B_GAS"),
    "no_such_period": bid(hour=25),
    "price_out_of_range": bid(price="4000,01"),
    "too_many_decimals": bid(price="1,234"),
    "not_a_number": bid(mwh="ten"),
    "ambiguous_decimal_mark": bid(mwh="1.250"),
    "out_of_range": bid(mwh="-1"),
    "not_an_integer": bid(hour="1.5"),
    "not_a_day": bid(Date="20260230"),
    "no_rulebook": bid(Date="20020320"),
    "gate_closed": bid(Date=f"{EVE:%Y%m%d}"),
    "unknown_code": bid(Market="MGQ"),
    "missing_value": bid(price=None),
    "unknown_element": bid(price=None, attributes='Purpose="Buy"', EnergyPrize="5"),
    "unknown_keyword": bid(attributes='Purpose="Sale"'),
    "not_a_flag": bid(attributes='Purpose="Sell" PredefinedOffer="Maybe"'),
    "duplicate": bid(Period=1),
    "bad_length": bid(hour=None, Period=1, TimeResolution="PT5"),
    "unknown_document": "<UnitSchedule/>",
    "not_one_item": bid() + bid(),
}


def test_each_faulty_item_is_refused_alone_at_its_line(morning):
    fa = send(morning, bid(hour=2), *FAULTY.values(), bid(hour=3))
    assert (fa.status, fa.reasons) == ("Partial", [None, *FAULTY, None])
    assert [int(text.split()[1].strip(",:")) for text in fa.texts] == [*range(4, 4 + len(FAULTY))]
    assert [period for _, period, *_ in standing(morning)] == [2, 3]
    filed = Submission.objects.get(kind="offers")
    assert (filed.status, filed.stored_count, filed.fault_count) == ("Partial", 2, len(FAULTY) - 2)


@settings(max_examples=5, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.none() | st.sampled_from(list(FAULTY)), min_size=1, max_size=24))
def test_whatever_the_neighbours_an_item_gets_its_own_outcome(morning, reasons):
    send(morning, *(bid("0", hour=hour) for hour in range(1, 25)))
    items = [FAULTY.get(reason) or bid(hour=hour) for hour, reason in enumerate(reasons, 1)]
    fa = send_file(morning, document(*items).replace(b"\n", b""))
    assert fa.reasons == reasons
    assert fa.status == ("Reject" if all(reasons) else "Partial" if any(reasons) else "Accept")
    sound = [hour for hour, reason in enumerate(reasons, 1) if not reason]
    assert [period for _, period, *_ in standing(morning)] == sound


def test_more_faults_than_a_table_lists_are_all_answered(morning):
    fa = send(morning, *[bid(mwh="1,0001")] * 2500, bid())
    assert fa.reasons == ["too_many_decimals"] * 2500 + [None]
    assert len(Submission.objects.get(kind="offers").faults) == 100


def test_a_bid_replaces_its_hours_offers_unless_it_says_otherwise(morning):
    send(morning, bid("1"), bid("2", attributes=ADDING), bid("3", hour=2))
    send(morning, bid("4", attributes=ADDING))
    assert [kw for _, _, kw, _ in standing(morning)] == [1000, 2000, 4000, 3000]
    assert send(morning, *[bid("5", attributes=ADDING)] * 2).reasons == [None, "too_many_offers"]

    fa = send(morning, bid("6", attributes='Purpose="Sell" MarketParticipantNumber="a&lt;b"'))
    assert fa.entries[0].get("MarketParticipantNumber") == "a<b"
    assert [kw for _, _, kw, _ in standing(morning)] == [6000, 3000]
    send(morning, bid("0"))
    assert [kw for _, _, kw, _ in standing(morning)] == [3000]


def test_a_block_with_one_faulty_period_is_refused_whole_for_that_fault(morning):
    content = sample("auction-offers").replace(b'Period="20"', b'Period="25"')
    assert send_file(morning, content).reasons == [None, None, "no_such_period"]
    assert [period for _, period, *_ in standing(morning)] == [50, 9]


@pytest.mark.parametrize("name", ["MI-A1", "MI1", "mia1"])
def test_energy_in_a_quarter_hour_of_mi_is_four_times_the_power(market, name):
    quarter = bid("2,5", hour=None, Market=name, Period=7, TimeResolution="PT15")
    assert send(market, quarter, bid(Market=name)).reasons == [None, "bad_length"]
    assert standing(market, "MI-A1") == [(15, 7, 10_000, 50_000_000)]


def test_a_predefined_bid_holds_for_any_day(morning):
    predefined = sample_item("auction-offers", 'PredefinedOffer="No"', 'PredefinedOffer="Yes"')
    assert send(morning, predefined).status == "Accept"
    assert [row.quantity_kw for row in predefined_offers_of(morning.actor("ALFA"))] == [80_500]


def test_a_fault_of_the_sender_refuses_every_bid(morning):
    Operator.objects.filter(code="ALFA").update(is_suspended=True)
    fa = send(morning, bid(), bid(hour=2), sample_item("balancing-offers"))
    assert (fa.status, fa.reasons) == ("Reject", ["suspended", "suspended", "suspended"])
