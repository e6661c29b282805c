from datetime import date, timedelta

import pytest

from markets.common.faults import Forbidden
from markets.common.models import JournalEntry, Submission
from markets.common.quantities import EMPTY
from markets.registry.services.operators import suspend
from markets.timetable.queries import market_day
from nominations.models import Nomination
from nominations.queries.inputs import registered
from nominations.services.submit import submit_nominations
from tests.market import DAY, EVE, STAFF, Market, accepted, at, codes, upload

pytestmark = pytest.mark.both_databases

HEADER = "unit,period,nomination_mw\n"


def send(market, text, day=DAY, operator="ALFA"):
    return submit_nominations(market.actor(operator), upload(text), day)


def standing_kw(periods=3):
    return registered(market_day(DAY), ["A_GAS"])[0, :periods].tolist()


def test_a_later_nomination_replaces_only_the_periods_that_it_names(market):
    accepted(send(market, HEADER + "A_GAS,1,10\nA_GAS,2,20"))
    accepted(send(market, "unit;1;2;3\nA_GAS;;0;7,5"))
    assert standing_kw(4) == [10_000, 0, 7_500, EMPTY]
    assert Nomination.objects.count() == 2


def test_a_revocation_removes_it(market):
    accepted(market.nominate("ALFA", {"A_GAS": 10}, periods=[1, 2]))
    accepted(send(market, "unit,period,nomination_mw,action\nA_GAS,1,,revoke"))
    assert standing_kw() == [EMPTY, 10_000, EMPTY]


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("B_GAS,1,10", "no_title", "unit"),
        ("A_FLEX,1,10", "no_title", "unit"),
        ("A_LOAD,1,-10", "nominated_by_gme", "unit"),
        ("A_SUN,97,10", "no_such_period", "period"),
        ("A_SUN,1,1.2345", "too_many_decimals", "nomination_mw"),
    ],
)
def test_one_invalid_row_refuses_the_table_and_is_acknowledged(market, row, code, column):
    refused = send(market, f"{HEADER}A_GAS,1,10\n{row}")
    assert [(f.code, f.row, f.column) for f in refused.faults] == [(code, 3, column)]
    assert Submission.objects.get(pk=refused.pk).status == "Reject"
    assert not Nomination.objects.exists()


def test_another_operators_unit_reads_like_one_that_does_not_exist(market):
    real, invented = (send(market, f"{HEADER}{unit},1,1").faults[0] for unit in ("B_GAS", "C_GAS"))
    assert real.describe().replace("B_GAS", "C_GAS") == invented.describe()


def test_the_bsp_nominates_its_unit_even_beyond_the_margins(market):
    assert market.nominate("FLEX", {"A_FLEX": 500}).stored_count == 1
    entry = JournalEntry.objects.first()
    assert (entry.username, entry.door, entry.action) == (
        "manager@FLEX",
        "api",
        "submit nominations",
    )


def test_a_viewer_may_not_nominate_but_a_suspended_operator_may(market):
    with pytest.raises(Forbidden):
        submit_nominations(market.actor("ALFA", "viewer"), upload(HEADER + "A_GAS,1,1"), DAY)
    suspend(STAFF, market.user("ALFA").operator, "Short of cover")
    accepted(market.nominate("ALFA", {"A_GAS": 10}))


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (at(EVE, 13) - timedelta(microseconds=1), ["gate_not_open"]),
        (at(EVE, 13), []),
        (at(EVE, 23, 3) - timedelta(microseconds=1), []),
        (at(EVE, 23, 3), ["gate_closed"]),
    ],
)
def test_a_nomination_at_its_gate_is_late(market, monkeypatch, now, expected):
    monkeypatch.setattr("markets.common.clock.now", lambda: now)
    assert codes(market.nominate("ALFA", {"A_GAS": 10})) == expected


def test_closed_rows_never_block_open_ones(market):
    accepted(market.nominate("ALFA", {"A_GAS": 10}, periods=[1, 2, 3]))
    market.jump(at(EVE, 23, 20))
    sent = send(market, HEADER + "A_GAS,1,10\nA_GAS,2,99\nA_GAS,3,99")
    assert (sent.status, sent.stored_count, sent.skipped_count) == ("Partial", 1, 1)
    assert [(fault.code, fault.row) for fault in sent.faults] == [("gate_closed", 3)]
    assert standing_kw() == [10_000, 10_000, 99_000]
    accepted(send(market, HEADER + "A_GAS,1,10"))


def test_a_colleagues_change_is_shown_and_not_overwritten(market):
    accepted(market.nominate("ALFA", {"A_GAS": 12.5}))
    refused = send(market, "unit,period,nomination_mw,previous_mw\nA_GAS,1,20,\nA_GAS,2,20,")
    assert [(f.code, f.facts["standing"]) for f in refused.faults] == [
        ("changed_meanwhile", "12.500")
    ]
    assert standing_kw(2) == [12_500, EMPTY]
    accepted(send(market, "unit,period,nomination_mw,previous_mw\nA_GAS,1,20,12.5"))


@pytest.mark.parametrize("day", [date(2026, 10, 25), date(2027, 3, 28)])
def test_96_values_are_refused_for_a_day_of_92_or_100(db, day):
    market = Market.small(at(day - timedelta(days=1), 14))
    assert codes(market.nominate("ALFA", {"A_GAS": 1}, range(1, 97), day)) == ["wrong_period_count"]


def test_a_table_needs_a_day_and_must_agree_with_the_chosen_one(market):
    assert codes(send(market, HEADER + "A_GAS,1,1", day=None)) == ["missing_day"]
    dated = f"day,{HEADER}{EVE},A_GAS,96,1"
    assert codes(send(market, dated)) == ["other_day"]
    accepted(send(market, dated, day=None))


def test_unreadable_and_invalid_rows_are_reported_at_once_and_each_once(market):
    rows = "A_GAS,1,1.2345\nB_GAS,1,5\nA_GAS,97,5\nA_SUN,1,5\nA_SUN,1,6\n"
    sent = submit_nominations(
        market.actor("ALFA"), upload(f"unit,period,nomination_mw\n{rows}"), DAY
    )
    assert [(fault.row, fault.code) for fault in sent.faults] == [
        (2, "too_many_decimals"),
        (3, "no_title"),
        (4, "no_such_period"),
        (6, "duplicate_row"),
    ]
