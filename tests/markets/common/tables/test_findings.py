from datetime import date

import polars as pl
import pytest

from markets.common.faults import Fault, Refused
from markets.common.tables import Findings, check_periods

SHORT, ORDINARY, LONG = date(2026, 3, 29), date(2026, 6, 1), date(2026, 10, 25)


def test_nothing_found_refuses_nothing():
    findings = Findings()
    findings.add_rows(pl.DataFrame(schema={"row": pl.Int64}), "late", "Late.")
    findings.raise_if_any()
    assert not findings


def test_faults_of_rows_take_their_facts_from_the_frame_and_are_all_counted():
    findings = Findings()
    frame = pl.DataFrame({"row": range(300, 0, -1), "day": [SHORT] * 300})
    findings.add_rows(frame, "late", "%(day)s closed at %(gate)s.", "day", gate="12:00")
    findings.add(Fault("other", "Other.", row=999))
    with pytest.raises(Refused) as caught:
        findings.raise_if_any()
    assert (caught.value.total, len(caught.value.faults)) == (301, 100)
    assert caught.value.faults[0].describe() == "row 1, column day: 2026-03-29 closed at 12:00."


def test_each_unknown_code_is_named_once_with_the_nearest_known_one():
    units = ["UP_ALFA", "UP_AFLA", None, "UP_AFLA", "ZZZ"]
    findings = Findings()
    findings.add_unknown(pl.DataFrame({"unit": units, "row": range(5)}), "unit", {"UP_ALFA", "B"})
    assert [(fault.row, fault.facts) for fault in findings.faults] == [
        (1, {"value": "UP_AFLA", "nearest": "UP_ALFA"}),
        (4, {"value": "ZZZ"}),
    ]


def period_faults(periods, day, minutes=15, **options):
    frame = pl.DataFrame({"unit": "A", "period": periods, "row": periods})
    findings = Findings()
    check_periods(frame, findings, day=day, minutes=minutes, series_key=["unit"], **options)
    return [(fault.row, fault.code) for fault in findings.faults]


@pytest.mark.parametrize("day", [SHORT, LONG])
@pytest.mark.parametrize(("minutes", "count"), [(15, 96), (60, 24)])
def test_an_ordinary_days_series_is_refused_once_when_the_clocks_change(day, minutes, count):
    periods = range(1, count + 1)
    assert period_faults(periods, day, minutes) == [(count, "wrong_period_count")]
    assert period_faults([5], day, minutes, wide_periods=count) == [(None, "wrong_period_count")]


@pytest.mark.parametrize(("day", "count"), [(SHORT, 92), (ORDINARY, 96), (LONG, 100)])
def test_a_day_has_its_own_periods_and_no_more(day, count):
    assert period_faults(range(1, count + 1), day, wide_periods=count) == []
    assert period_faults([count, count + 1], day) == [(count + 1, "no_such_period")]


def test_part_of_the_long_day_may_end_at_period_96():
    assert period_faults(range(49, 97), LONG) == []
    assert period_faults(range(49, 97), LONG, wide_periods=96, wide_from=49) == []


def test_each_series_is_counted_by_itself():
    periods = [*range(1, 101), *range(1, 97)]
    frame = pl.DataFrame({"unit": ["A"] * 100 + ["B"] * 96, "period": periods, "row": range(196)})
    findings = Findings()
    check_periods(frame, findings, day=LONG, minutes=15, series_key=["unit"])
    assert [fault.row for fault in findings.faults] == [195]
