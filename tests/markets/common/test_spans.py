from datetime import date

import pytest

from markets.common.faults import Refused
from markets.common.spans import Span, span_asked


def span(first, last):
    return Span(date.fromisoformat(first), date.fromisoformat(last))


def test_week_runs_from_monday_to_sunday_across_the_new_year():
    week = span_asked(week=date(2027, 1, 3))
    assert (week, week.kind) == (span("2026-12-28", "2027-01-03"), "week")
    assert week.next == span("2027-01-04", "2027-01-10")


def test_month_steps_to_whole_months():
    february = Span.month_of(date(2028, 2, 10))
    assert (february, len(february)) == (span("2028-02-01", "2028-02-29"), 29)
    assert february.previous == span("2028-01-01", "2028-01-31")
    assert february.next == span("2028-03-01", "2028-03-31")


def test_leap_year_is_the_longest_span():
    assert len(span_asked(first_day=date(2028, 1, 1), last_day=date(2028, 12, 31))) == 366


@pytest.mark.parametrize(
    ("asked", "code", "column"),
    [
        ({"first_day": "2028-01-01", "last_day": "2029-01-01"}, "out_of_range", "last_day"),
        ({"first_day": "2026-03-02", "last_day": "2026-03-01"}, "out_of_range", "last_day"),
        ({"last_day": "2026-03-01"}, "missing_value", "first_day"),
        ({"day": "2026-03-01", "last_day": "2026-03-02"}, "conflicting_values", "day"),
        ({"week": "2026-03-01", "first_day": "2026-03-02"}, "conflicting_values", "week"),
    ],
)
def test_faulty_span_is_refused_by_name(asked, code, column):
    with pytest.raises(Refused) as refusal:
        span_asked(**{name: date.fromisoformat(day) for name, day in asked.items()})
    assert [(fault.code, fault.column) for fault in refusal.value.faults] == [(code, column)]
