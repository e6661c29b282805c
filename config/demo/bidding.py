"""What each kind of unit offers in the demo's auctions."""

import random
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, TypeAlias

from config.demo.fleet import BRP, DemoUnit
from config.demo.profiles import demand, forecast_kw, local_hours
from markets.auctions.rules.offers import BUY, SELL
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import mw_text
from markets.common.vocabulary import Side, Technology

Row: TypeAlias = dict[str, Any]

WEATHER_DRIVEN = (Technology.SOLAR, Technology.WIND)
ADJUSTING = (Technology.WIND, Technology.THERMAL)
# A plant's steps: the percentage of its size, and the €/MWh above its cost.
STEPS = ((40, -14), (30, -2), (20, 9), (10, 24))
BLOCK_UNIT, BLOCK_HOURS = "UP_PADANA_2", (8, 20)


def day_ahead(unit: DemoUnit, day: date) -> Iterator[Row]:
    if unit.side == Side.WITHDRAWAL or unit.technology in WEATHER_DRIVEN:
        side, price_eur = (BUY, 400) if unit.side == Side.WITHDRAWAL else (SELL, 0)
        for quarter, power_kw in enumerate(forecast_kw(unit, day), start=1):
            if power_kw:
                yield _row(unit, side, QUARTER_MINUTES, quarter, power_kw, price_eur)
    else:
        yield from _steps(unit, day)


def predefined(unit: DemoUnit) -> Iterator[Row]:
    for hour in range(1, 25):
        yield _row(unit, SELL, 60, hour, 1000 * unit.size_mw, unit.cost_eur) | {"predefined": "yes"}


def intraday(
    unit: DemoUnit, day: date, position_kw: Sequence[int], weather: str = ""
) -> Iterator[Row]:
    """Wind farms trade the change in their forecast, and thermal plants take the other side."""
    change = random.Random(f"{unit.code} {weather or day}").uniform(-0.1, 0.15)
    quarters = zip(local_hours(day), position_kw, strict=True)
    for quarter, (hour, bought_kw) in enumerate(quarters, start=1):
        room_kw = {SELL: 1000 * unit.size_mw + bought_kw, BUY: -bought_kw}
        if unit.technology == Technology.WIND:
            side, price_eur = (SELL, 0) if change > 0 else (BUY, 250)
            wanted = [(side, 100 * round(10 * abs(change) * unit.size_mw), float(price_eur))]
        elif unit.technology == Technology.THERMAL:
            cost_eur = unit.cost_eur + _scarcity_eur(hour)
            wanted = [(SELL, 40_000, cost_eur + 12), (BUY, 40_000, cost_eur - 6)]
        else:
            return
        for side, wanted_kw, limit_eur in wanted:
            if (power_kw := min(wanted_kw, room_kw[side]) // 100 * 100) > 0:
                yield _row(unit, side, QUARTER_MINUTES, quarter, power_kw, limit_eur)


def _steps(unit: DemoUnit, day: date) -> Iterator[Row]:
    fuel_eur = unit.cost_eur + random.Random(f"{unit.code} {day}").uniform(-3, 3)
    hours = local_hours(day)
    for step, (percent, markup_eur) in enumerate(STEPS):
        minutes = _minutes(unit, step)
        for period, hour in enumerate(hours[:: minutes // QUARTER_MINUTES], start=1):
            power_kw, price_eur = 10 * percent * unit.size_mw, fuel_eur + markup_eur
            if unit.code == BLOCK_UNIT and step == 0 and BLOCK_HOURS[0] <= hour < BLOCK_HOURS[1]:
                block = {"offer": "PEAK", "min_ratio": "1"}
                yield _row(unit, SELL, minutes, period, power_kw, price_eur) | block
            else:
                yield _row(unit, SELL, minutes, period, power_kw, price_eur + _scarcity_eur(hour))


def _minutes(unit: DemoUnit, step: int) -> int:
    if unit.technology in (Technology.PUMPED_HYDRO, Technology.STORAGE):
        return 30
    # A zone that splits with hourly offers alone would see its price jump within the hour.
    is_flexible = unit.brp != BRP or unit.zone != "NORD"
    follows_the_load = is_flexible and unit.technology == Technology.THERMAL and step > 0
    return QUARTER_MINUTES if follows_the_load else 60


def _scarcity_eur(hour: float) -> float:
    """Plants ask more at the peaks, and less than their cost to stay on through the night."""
    return 75 * (demand(hour) - 0.62)


def _row(
    unit: DemoUnit, side: str, minutes: int, period: int, power_kw: int, price_eur: float
) -> Row:
    return {
        "portfolio": unit.code,
        "offer": None,
        "side": side,
        "minutes": minutes,
        "period": period,
        "quantity_mw": mw_text(power_kw),
        "price": f"{price_eur:.2f}",
        "min_ratio": None,
    }
