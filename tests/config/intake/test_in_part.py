"""`each_alone` takes the sound rows, but never a table that it may have misread."""

from datetime import date

import pytest

from markets.auctions.models import OfferSheet
from markets.auctions.services.submit import submit_offers
from markets.common.calendar import ONE_DAY
from markets.common.intake.taking import take
from nominations.models import Nomination
from nominations.services.submit import NOMINATION_TABLE
from tests.market import DAY, EVE, Market, at, codes, upload

HEADER = "unit,period,nomination_mw"


def nominate(market, text, day=DAY):
    return take(NOMINATION_TABLE, market.actor("ALFA"), upload(text), day, each_alone=True)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (f"dya,{HEADER}\n2026-03-11,A_GAS,1,10", "misspelt_column"),
        (
            "unit;period;nomination_mw\nA_GAS;1;1.234\nA_GAS;2;1,234\nA_GAS;3;2,345",
            "ambiguous_decimal_mark",
        ),
    ],
)
def test_a_fault_of_the_header_or_the_notation_refuses_every_row(market, text, code):
    sent = nominate(market, text)
    assert (sent.status, codes(sent)) == ("Reject", [code])
    assert not Nomination.objects.exists()


def test_an_ordinary_days_series_is_not_taken_for_a_day_of_25_hours(db):
    day = date(2026, 10, 25)
    rows = "".join(f"\nA_GAS,{period},10" for period in range(1, 97))
    sent = nominate(Market.small(at(day - ONE_DAY, 14)), HEADER + rows, day)
    assert (sent.status, codes(sent)) == ("Reject", ["wrong_period_count"])
    assert not Nomination.objects.exists()


def test_a_row_that_spills_over_falls_alone_where_rows_stand_alone(market):
    sent = nominate(market, f"{HEADER}\nA_GAS,1,12,5\nA_GAS,2,10")
    assert (sent.status, sent.stored_count, codes(sent)) == ("Partial", 1, ["extra_cells"])


def test_a_block_is_not_taken_without_a_row_that_spills_over(db):
    alfa = Market.small(at(EVE, 11)).actor("ALFA")
    header = "portfolio,offer,side,minutes,period,quantity_mw,price,min_ratio"
    rows = ["A_GAS,B,sell,60,1,10,7,1", "A_GAS,B,sell,60,2,10,7,1", "A_GAS,B,sell,60,3,12,5,7,1"]
    sent = submit_offers(alfa, upload("\n".join([header, *rows])), DAY, each_alone=True)
    assert (sent.status, codes(sent)) == ("Reject", ["extra_cells"])
    assert not OfferSheet.objects.exists()
