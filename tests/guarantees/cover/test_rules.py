from datetime import date, timedelta
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from guarantees.cover.rules.capacity import Capacity, Pledge, missing_eur
from guarantees.cover.rules.deadline import deadline
from guarantees.cover.rules.weeks import by_week
from markets.common.calendar import ROME
from markets.common.quantities import CENT

FIRST = date(2026, 12, 14)
SECOND, THIRD = FIRST + timedelta(7), FIRST + timedelta(14)

euros = st.decimals(-5000, 5000, places=5)
days = st.dates(FIRST, FIRST + timedelta(34))
pledges = st.builds(Pledge, st.decimals(0, 9000, places=2), st.none() | days)
capacities = st.builds(
    Capacity,
    st.lists(pledges, max_size=3),
    st.decimals("0.0001", 1, places=4),
    st.lists(st.tuples(days, euros), max_size=5).map(by_week),
)


def debited(capacity, day, eur):
    weeks = by_week([*capacity.weeks.items(), (day, -eur)])
    return Capacity(capacity.pledges, capacity.share, weeks)


def test_credit_offsets_nothing_in_another_week_and_top_up_rounds_up():
    weeks = {FIRST: D(61), SECOND: D(-132), THIRD: D(-5856)}
    capacity = Capacity([Pledge(D(8000)), Pledge(D(2000))], D("0.5"), weeks)
    assert (capacity.guarantee_eur, capacity.exposure_eur) == (4850, -5988)
    assert (capacity.capacity_eur, capacity.top_up_eur) == (-1138, D("2346.40"))


def test_week_runs_from_monday_to_sunday():
    amounts = [(FIRST, D(1)), (date(2026, 12, 20), D(2)), (SECOND, D(4))]
    assert by_week(amounts) == {FIRST: 3, SECOND: 4}


def test_no_amount_restores_a_share_of_zero():
    assert Capacity([Pledge(D(100))], D(0), {FIRST: D(-1)}).top_up_eur is None


@pytest.mark.parametrize(("last_day", "missing"), [(26, 10), (27, 0)])
def test_request_cannot_lean_on_a_surety_that_expires_before_its_week_settles(last_day, missing):
    before = Capacity([Pledge(D(100), date(2026, 12, last_day))], D(1), {})
    assert missing_eur(before, debited(before, FIRST, D(10))) == missing


def test_short_surety_covers_the_early_week_and_leaves_the_deposit_to_the_late_one():
    given_eur = [Pledge(D(100), date(2026, 12, 27)), Pledge(D(100))]
    assert Capacity(given_eur, D(1), {FIRST: D(-97)}).available_eur(THIRD) == 97


def test_change_that_does_not_lower_a_negative_capacity_passes():
    before = Capacity([], D(1), {FIRST: D(-50), SECOND: D(5)})
    assert missing_eur(before, debited(before, FIRST, D(-10))) == 0
    assert missing_eur(before, debited(before, SECOND, D(5))) == 0
    assert missing_eur(before, debited(before, FIRST, D(1))) == 51


@given(capacities)
def test_top_up_is_the_least_amount_in_cents_that_restores_the_capacity(capacity):
    assert capacity.with_deposit(capacity.top_up_eur).capacity_eur >= 0
    if capacity.top_up_eur:
        assert capacity.with_deposit(capacity.top_up_eur - CENT).capacity_eur < 0


@given(capacities, days)
def test_what_is_available_passes_and_a_cent_more_does_not(capacity, day):
    available = capacity.available_eur(day)
    assert missing_eur(capacity, debited(capacity, day, available)) == 0
    assert missing_eur(capacity, debited(capacity, day, available + CENT)) > 0


@pytest.mark.parametrize(
    ("requested", "due"),
    [
        ("2026-12-24", "2026-12-30T10:30:00+01:00"),
        ("2026-03-09", "2026-03-12T10:30:00+01:00"),
        ("2026-03-28", "2026-04-01T10:30:00+02:00"),
        # Easter Monday.
        ("2026-04-02", "2026-04-08T10:30:00+02:00"),
        ("2026-12-31", "2027-01-07T10:30:00+01:00"),
        # Saint Francis, a holiday again from 2026.
        ("2027-10-01", "2027-10-07T10:30:00+02:00"),
    ],
)
def test_deadline_is_half_past_ten_on_the_third_working_day(requested, due):
    assert deadline(date.fromisoformat(requested)).astimezone(ROME).isoformat() == due
