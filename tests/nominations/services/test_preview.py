import pytest

from markets.common.faults import Forbidden, Refused
from markets.common.models import JournalEntry, Submission
from nominations.models import Nomination
from nominations.services.preview import preview_nominations
from tests.market import DAY, EVE, at, upload
from tests.nominations.replay import case, replay

HEADER = "unit,period,nomination_mw,action\n"


def finals(market, operator, rows):
    day = preview_nominations(market.actor(operator), DAY, upload(HEADER + rows)).day
    return {unit: day.outcome.final_kw[row, 0] for unit, row in day.row_of.items()}


def test_an_unsent_table_is_laid_over_what_stands_and_nothing_is_stored(market):
    market.positions({"A_GAS": -60, "A_SUN": -40})
    market.nominate("ALFA", {"A_GAS": 90, "A_WIND": 15})
    before = [model.objects.count() for model in (Nomination, Submission, JournalEntry)]
    final_kw = finals(market, "ALFA", "A_SUN,1,45,\n")
    assert (final_kw["A_GAS"], final_kw["A_SUN"], final_kw["A_WIND"]) == (90_000, 7_500, 2_500)
    assert before == [model.objects.count() for model in (Nomination, Submission, JournalEntry)]


def test_an_unsent_revocation_brings_the_implicit_nomination_back(market):
    market.positions({"B_GAS": -60})
    market.nominate("BETA", {"B_GAS": 10})
    assert finals(market, "BETA", "B_GAS,1,,revoke\n") == {"B_GAS": 60_000}


def test_an_unsent_value_counts_as_the_latest_registered(db):
    final_kw = finals(replay(case("hourly-2021"), "hourly-2021"), "B", "B1,1,40,\n")
    assert final_kw == {"B1": 10_000, "B2": 30_000, "B3": 10_000}


def test_a_preview_refuses_what_a_submission_would(market):
    with pytest.raises(Refused) as refusal:
        finals(market, "ALFA", "B_GAS,1,5,\nA_GAS,97,5,\n")
    assert [fault.code for fault in refusal.value.faults] == ["no_title", "no_such_period"]
    with pytest.raises(Forbidden):
        preview_nominations(market.actor("ALFA", "viewer"), DAY, upload(HEADER + "A_GAS,1,5,\n"))


def test_late_rows_are_listed_even_if_no_row_is_in_time(market):
    market.advance(at(EVE, 23, 4))
    preview = preview_nominations(market.actor("BETA"), DAY, upload(HEADER + "B_GAS,1,5,\n"))
    assert [fault.code for fault in preview.receipt.refused.faults] == ["gate_closed"]
