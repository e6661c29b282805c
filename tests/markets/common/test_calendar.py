from datetime import UTC, date, datetime, time

import pytest

from markets.common.calendar import (
    days_between,
    flow_day,
    local_instant,
    period_at,
    period_count,
    period_labels,
    period_start,
)

ORDINARY_DAY = date(2026, 6, 15)
LONG_DAY = date(2026, 10, 25)
SHORT_DAY = date(2027, 3, 28)


@pytest.mark.parametrize(("day", "hours"), [(SHORT_DAY, 23), (ORDINARY_DAY, 24), (LONG_DAY, 25)])
def test_a_day_has_as_many_periods_as_its_clocks_run(day: date, hours: int) -> None:
    counts = [period_count(day, minutes) for minutes in (60, 30, 15)]
    assert counts == [hours, 2 * hours, 4 * hours]


@pytest.mark.parametrize(
    ("day", "quarter", "start"),
    [
        (LONG_DAY, 9, "2026-10-25T02:00+02:00"),
        (LONG_DAY, 13, "2026-10-25T02:00+01:00"),
        (LONG_DAY, 100, "2026-10-25T23:45+01:00"),
        (SHORT_DAY, 9, "2027-03-28T03:00+02:00"),
        (SHORT_DAY, 92, "2027-03-28T23:45+02:00"),
    ],
)
def test_quarters_are_counted_through_a_change_of_clocks(
    day: date, quarter: int, start: str
) -> None:
    instant = datetime.fromisoformat(start)
    assert period_start(day, quarter) == instant
    assert (flow_day(instant), period_at(instant)) == (day, quarter)


def test_a_period_excludes_its_end() -> None:
    assert period_at(datetime.fromisoformat("2026-06-15T00:14:59.999999+02:00")) == 1
    assert period_at(datetime.fromisoformat("2026-06-15T00:15+02:00")) == 2


def test_a_flow_day_begins_at_midnight_in_rome() -> None:
    assert flow_day(datetime(2026, 6, 14, 21, 59, tzinfo=UTC)) == date(2026, 6, 14)
    assert flow_day(datetime(2026, 6, 14, 22, 0, tzinfo=UTC)) == ORDINARY_DAY


def test_a_clock_time_that_repeats_means_its_first_showing() -> None:
    assert local_instant(LONG_DAY, time(2, 30)) == datetime(2026, 10, 25, 0, 30, tzinfo=UTC)


def test_only_the_repeated_hour_is_labelled_with_its_offset() -> None:
    assert period_labels(LONG_DAY, 60)[1:5] == ["01:00", "02:00+02:00", "02:00+01:00", "03:00"]
    assert period_labels(SHORT_DAY, 60)[:3] == ["00:00", "01:00", "03:00"]


def test_a_span_counts_calendar_days_with_both_ends() -> None:
    eve, morrow = date(2026, 10, 24), date(2026, 10, 26)
    assert list(days_between(eve, morrow)) == [eve, LONG_DAY, morrow]
    assert list(days_between(morrow, eve)) == []
