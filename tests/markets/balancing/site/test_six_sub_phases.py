from datetime import date, timedelta

import pytest

from markets.balancing.models import SessionResult
from markets.timetable.audit import differences
from markets.timetable.models import Run
from markets.timetable.services.schedule import schedule_rulebook
from tests.market import DAY, STAFF, Market, accepted, at, codes
from tests.markets.balancing.site.building import Balancing


# The hours that each sub-phase starts with. The long day has one more before 04:00.
@pytest.mark.parametrize(
    ("flow_day", "first_hours"),
    [(DAY, [1, 5, 9, 13, 17, 21]), (date(2026, 10, 25), [1, 6, 10, 14, 18, 22])],
)
def test_a_day_of_six_sub_phases_is_played_paid_and_audited(db, flow_day, first_hours):
    eve = flow_day - timedelta(1)
    market = Market.small(at(eve, 9))
    schedule_rulebook(STAFF, "six", flow_day, "tide", {"timetable": "six-sub-phases"})
    day = Balancing(market, flow_day)
    day.advance(at(eve, 14))
    accepted(day.ready().offer())
    gates = [at(eve, 21), *(at(flow_day, hour, 15) for hour in (2, 6, 10, 14, 18))]
    ends = [*(hour - 1 for hour in first_hours[1:]), first_hours[-1] + 3]
    for number, (gate, last_hour) in enumerate(zip(gates, ends, strict=True), 1):
        if number < 6:
            accepted(day.needs(f"MSD,SUD,,{number},,"))
        else:
            accepted(day.awards("MSD6,A_FLEX,,66,0"))
        day.advance(gate)
        assert day.programme().last_final_hour == last_hour
    day.advance(at(flow_day, 20))

    hours = [
        60 + number
        for number, (first, last) in enumerate(zip(first_hours, ends, strict=True), 1)
        for _ in range(first, last + 1)
    ]
    programme = day.programme()
    assert programme.pmsd_kw.tolist() == [1000 * mw for mw in hours]
    # No ramp crosses into a later sub-phase, so the quarter-hours of final hours never change.
    assert programme.binding_kw.tolist() == [1000 * mw for mw in hours for _ in range(4)]
    assert day.statement().msd_cents == sum(mw - 60 for mw in hours) * 100_00
    names = SessionResult.objects.values_list("name", flat=True)
    assert list(names) == [f"{name}{n}" for n in range(1, 7) for name in ("MSD", "MB")]
    runs = Run.objects.filter(day=flow_day, job__in=["msd", "mb"])
    assert [line for run in runs for line in differences(run)] == []


def test_awards_for_a_sub_phase_that_the_day_lacks_are_refused(day):
    assert codes(day.awards("MSD4,A_FLEX,,66,0")) == ["unknown_code"]
