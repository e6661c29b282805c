import pytest

from markets.balancing.queries.results import corrections_of
from markets.balancing.queries.sent import offers_of
from markets.balancing.services.offers import submit_offers
from markets.common.models import Notice
from markets.messaging.wording import in_words
from markets.registry.models import Operator
from markets.registry.services.operators import suspend
from tests.market import DAY, EVE, STAFF, accepted, at, codes, upload
from tests.markets.balancing.site.building import OFFER_HEADER, Balancing, offer_text


def prices(day, market="MSD", scope="GR1", purpose="sell"):
    rows = (row.offer for row in offers_of(day.bsp, DAY, market))
    return {o.hour: o.price_cents for o in rows if (o.scope, o.purpose) == (scope, purpose)}


@pytest.mark.both_databases
def test_rows_of_an_hour_replace_its_offer_and_an_empty_one_withdraws_it(day):
    accepted(day.offer())
    accepted(day.offer(offer_text(2, GR1_sell="10,90", GR2_sell=None) + "A_FLEX,3,,,,\n"))
    assert prices(day) == {1: 100_00, 2: 90_00} | dict.fromkeys(range(4, 25), 100_00)
    assert 2 not in prices(day, scope="GR2")


def test_row_for_one_hour_prevails_over_the_row_for_every_hour(day):
    accepted(day.offer("A_FLEX,5,GR1,sell,10,95\n" + offer_text()))
    assert (prices(day)[4], prices(day)[5]) == (100_00, 95_00)


@pytest.mark.parametrize(
    ("rows", "code", "row"),
    [
        (offer_text(2, AC_sell=None), "start_up_missing", 10),
        (offer_text(2, GR4_sell="1,200", GR3_sell="1,130"), "step_only_on_mb", 18),
        (offer_text(2, GR2_sell=",120"), "missing_value", 11),
        (offer_text(2, unit="A_GAS"), "unknown_code", 10),
    ],
)
def test_fault_refuses_all_or_only_its_own_offer_as_told(day, rows, code, row):
    accepted(day.offer())
    table = offer_text(1, GR1_sell="10,90") + rows
    refused = day.offer(table)
    assert (refused.status, codes(refused), refused.faults[0].row) == ("Reject", [code], row)
    assert prices(day)[1] == 100_00

    partial = day.offer(table, all_or_nothing=False)
    assert (partial.status, codes(partial), partial.stored_count) == ("Partial", [code], 8)
    assert (prices(day)[1], prices(day)[2]) == (90_00, 100_00)


def test_acknowledgement_says_once_what_was_corrected_and_in_which_row(day):
    submission = accepted(day.offer(offer_text(GR2_sell="10,80", AC_sell=",6000")))
    assert [(note.row, note.code, note.facts["valid"]) for note in submission.notes] == [
        (3, "steps_out_of_order", "100.00"),
        (6, "start_up_above_cap", "5000.00"),
    ]


def test_msd_offers_are_taken_only_from_1530_to_1700(market):
    day = Balancing(market)
    assert codes(day.offer()) == ["gate_not_open"]
    market.jump(at(EVE, 17))
    assert set(codes(day.offer())) == {"gate_closed"}


def test_hour_that_the_day_lacks_is_refused(day):
    assert set(codes(day.offer(offer_text(25)))) == {"no_such_period"}


def test_predefined_offer_stands_in_where_there_is_none(day):
    accepted(day.offer(offer_text(GR1_sell="10,111"), "predefined"))
    accepted(day.offer(offer_text(1)))
    accepted(day.needs("MSD,SUD,1,5,,\nMSD,SUD,2,5,,"))
    day.advance(at(EVE, 21))
    assert [(line.hour, line.price_cents) for line in day.statement().lines] == [
        (1, 100_00),
        (2, 111_00),
    ]
    assert {each.notice.hour for each in corrections_of(day.bsp, DAY)} == set(range(2, 25))


def test_mb_offer_is_set_back_where_it_worsens_a_reserved_price_and_late_hours_block_none(sold):
    sold.advance(at(DAY, 3))
    submission = sold.offer(offer_text(6) + offer_text(7, GR1_sell="10,110"), "MB")
    assert (submission.status, set(codes(submission))) == ("Partial", {"gate_closed"})
    assert prices(sold, "MB") == {7: 110_00}

    accepted(sold.needs("MB,SUD,14,,,5"))
    sold.advance(at(DAY, 5))
    worse = accepted(sold.offer(offer_text(14, GR1_sell="10,110"), "MB"))
    assert [(note.code, note.facts["valid"]) for note in worse.notes] == [
        ("not_improving", "100.00")
    ]


def test_unit_that_took_no_part_in_msd_cannot_offer_on_mb(day):
    day.advance(at(EVE, 23, 30))
    assert codes(day.offer(offer_text(8), "MB")) == ["not_in_msd"]


def test_only_the_bsp_offers_a_unit_and_reads_its_offers(day, market):
    accepted(day.offer())
    of_brp = submit_offers(market.actor("ALFA"), upload(OFFER_HEADER + offer_text()), DAY)
    assert codes(of_brp) == ["unknown_code"]
    assert offers_of(market.actor("ALFA"), DAY) == []


def test_suspension_withdraws_open_offers_and_bars_new_ones(day):
    accepted(day.offer())
    accepted(day.offer(market="predefined"))
    suspend(STAFF, Operator.objects.get(code="FLEX"), "unpaid")
    assert prices(day) == prices(day, "predefined") == {}
    assert "A_FLEX" in in_words(Notice.objects.get(kind="balancing/lapsed", operator="FLEX")).body
    assert codes(day.offer()) == ["suspended"]


def test_suspension_leaves_offers_whose_gate_has_closed(sold):
    sold.advance(at(EVE, 23, 30))
    accepted(sold.offer(market="MB"))
    sold.advance(at(DAY, 5))
    suspend(STAFF, Operator.objects.get(code="FLEX"), "unpaid")
    assert (len(prices(sold)), sorted(prices(sold, "MB"))) == (24, list(range(7, 13)))


def test_offers_lapse_when_the_unit_passes_to_another_bsp(market):
    market.jump(at(EVE, 15, 45))
    day = Balancing(market)
    accepted(day.offer())
    header = "unit,brp,bsp,zone,type,side,technology,min_mw,max_mw,first_day\n"
    accepted(market.register(f"{header}A_FLEX,ALFA,,SUD,UAS,injection,thermal,0,100,{DAY}"))
    assert prices(day) == {}
