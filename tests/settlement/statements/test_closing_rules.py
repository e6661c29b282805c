from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from markets.common.spans import Span
from markets.timetable.rules.parameters import LatePaymentRules
from settlement.statements.rules.closing import closes_on, last_closed, spans_to_close
from settlement.statements.rules.lateness import Dated, Debt, charges

DUE_BY = date(2026, 3, 15)
RULES = LatePaymentRules()


def late(days):
    return DUE_BY + timedelta(days)


@pytest.mark.parametrize(
    ("counterparty", "day", "closing"),
    [
        ("GME", date(2026, 3, 2), date(2026, 3, 9)),
        ("GME", date(2026, 3, 8), date(2026, 3, 9)),
        ("Terna", date(2026, 1, 31), date(2026, 3, 15)),
        ("Terna", date(2026, 11, 1), date(2027, 1, 15)),
        ("Terna", date(2026, 12, 31), date(2027, 2, 15)),
    ],
)
def test_a_week_closes_on_monday_and_a_month_on_the_15th_of_the_second_after(
    counterparty, day, closing
):
    assert closes_on(counterparty, day) == closing
    assert day in last_closed(counterparty, closing)
    assert day > last_closed(counterparty, closing - timedelta(1)).last_day


def test_corrections_alone_make_a_statement_of_the_latest_week_unless_that_has_one():
    corrected, billed_until = [date(2026, 2, 3)], date(2026, 2, 8)
    assert spans_to_close("GME", corrected, billed_until, date(2026, 2, 15)) == []
    assert spans_to_close("GME", corrected, billed_until, date(2026, 3, 10)) == [
        Span(date(2026, 3, 2), date(2026, 3, 8))
    ]


def test_a_week_is_late_only_after_its_date():
    debt = Debt(DUE_BY, Decimal(36_500))
    assert charges(debt, RULES, DUE_BY) == (0, 0, 0)
    # 1% of 36,500 €, and 2% of it a year, which is 2 € a day.
    assert charges(debt, RULES, late(10)) == (365, 20, 10)
    assert charges(debt, RULES, late(13), charged_until=late(10)) == (0, 6, 3)


def test_interest_follows_what_was_unpaid_on_each_day():
    payments = [Dated(late(0), Decimal(1000)), *(Dated(late(n), Decimal(18_250)) for n in (2, 5))]
    # Two days at 2 € and three at 1 €. What came in time bears nothing.
    assert charges(Debt(DUE_BY, Decimal(0), payments), RULES, late(30)) == (365, 7, 5)


def test_a_correction_is_late_only_after_its_own_date():
    debt = Debt(DUE_BY, Decimal(36_500), corrections=[Dated(late(21), Decimal(36_500))])
    assert charges(debt, RULES, late(21)) == (0, 0, 0)
    assert charges(debt, RULES, late(22)) == (365, 2, 1)


@given(st.integers(1, 10**10), st.integers(1, 40), st.integers(0, 40))
def test_charging_in_two_steps_costs_the_same_but_for_rounding(cents, first, more):
    debt, end = Debt(DUE_BY, Decimal(cents) / 100), late(first + more)
    steps = charges(debt, RULES, late(first)), charges(debt, RULES, end, late(first))
    assert sum(step.days for step in steps) == first + more
    at_once_eur = charges(debt, RULES, end).total_eur
    assert abs(sum(step.total_eur for step in steps) - at_once_eur) <= Decimal("0.01")
