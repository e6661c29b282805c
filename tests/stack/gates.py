"""The nomination gates of `tests.market.DAY`, by this machine's clock."""

import time
from datetime import timedelta

from markets.common.models import MarketClock
from markets.timetable.models import Run
from nominations.models import CheckResult, Plane
from tests.market import DAY


def final_check(period):
    return Run.objects.filter(day=DAY, gate=f"nominations-{period}")


def real_time(instant):
    return (instant - MarketClock.objects.get().offset).timestamp()


def approach(market, period, seconds):
    """Sets the clock so long before this period's gate. Gives the gate's `time.time()`."""
    due_at = final_check(period).get().due_at
    market.jump(due_at - timedelta(seconds=seconds))
    gate = real_time(due_at)
    assert time.time() < gate
    return gate


def checked_kw(period):
    """The nomination with which each unit entered its final check. Empty until that has run."""
    results = CheckResult.objects.filter(congruity_check__run__in=final_check(period))
    return {
        unit: int(power_kw)
        for result in results
        for unit, power_kw in zip(result.units, result.unit_values[Plane.START, :, 0], strict=True)
    }
