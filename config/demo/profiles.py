"""How much of its size each kind of unit has, or needs, through the day."""

import math
import random
from datetime import date
from functools import lru_cache

from config.demo.fleet import DemoUnit
from markets.common.calendar import ROME, period_count, period_start
from markets.common.vocabulary import Technology


def local_hours(day: date) -> list[float]:
    """The clock time at which each quarter-hour starts: 13.25 is 13:15."""
    return list(_local_hours(day))


@lru_cache(maxsize=8)
def _local_hours(day: date) -> tuple[float, ...]:
    starts = (period_start(day, q).astimezone(ROME) for q in range(1, period_count(day) + 1))
    return tuple(start.hour + start.minute / 60 for start in starts)


def demand(hour: float) -> float:
    """From about 0.55 at night to 0.95 at the evening peak."""
    return 0.55 + 0.3 * _bump(hour, 10.5, 3.5) + 0.4 * _bump(hour, 19, 2.8)


def forecast_kw(unit: DemoUnit, day: date) -> list[int]:
    """What it can give, or will take, in each quarter-hour; unsigned, in steps of 100 kW."""
    weather = random.Random(f"{unit.zone} {day}")
    sunshine, breeze, phase = (
        weather.uniform(0.65, 0.9),
        weather.uniform(0.3, 0.55),
        weather.random(),
    )

    def share(hour: float) -> float:
        match unit.technology:
            case Technology.SOLAR:
                return sunshine * max(0.0, math.sin(math.pi * (hour - 6.5) / 12)) ** 1.5
            case Technology.WIND:
                return breeze + 0.2 * math.sin(2 * math.pi * (hour / 17 + phase))
            case Technology.CONSUMPTION:
                return min(demand(hour), 1.0)
        return 1.0

    return [100 * round(10 * unit.size_mw * share(hour)) for hour in local_hours(day)]


def _bump(hour: float, peak: float, width: float) -> float:
    return math.exp(-(((hour - peak) / width) ** 2))
