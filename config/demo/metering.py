"""Invented meter readings and imbalance prices, for a day that is over."""

import random
from datetime import date

from config.demo.fleet import TERNA, UNITS
from config.demo.sending import send
from config.demo.touched import sent_by_users
from markets.common.quantities import (
    EMPTY,
    MWH_DECIMALS,
    PRICE_DECIMALS,
    WH_PER_KW_QUARTER,
    to_decimal,
)
from markets.common.spans import Span
from markets.common.vocabulary import Technology
from markets.positions.prices import prices_of
from settlement.imbalance.queries.settled import imbalances_of
from settlement.imbalance.rules.imbalance import MACROZONES
from settlement.imbalance.services.prices import submit_prices
from settlement.imbalance.services.readings import submit_readings
from settlement.imbalance.services.settling import settle_pending

# How far a unit's meter strays from its programme. Other plants follow theirs closely.
_SPREAD = {Technology.SOLAR: 0.12, Technology.WIND: 0.2, Technology.CONSUMPTION: 0.04}
# Its meter stops at noon, to show how a missing reading looks.
_SILENT_UNIT, _LAST_READ = "UP_CASCINA_07", 48


def meter(day: date) -> None:
    """The prices come first: they settle the day, which gives the programmes to stray from."""
    # Before there are prices, this only clears what the day's gates have left pending.
    settle_pending()
    taken = sent_by_users("imbalance-prices", day)
    prices = (row for row in _prices(day) if row["macrozone"] not in taken)
    send(lambda sent: submit_prices(TERNA, sent, day, invented=True), prices)
    settle_pending()
    _read(day, {unit.code for unit in UNITS}, silent_after=_LAST_READ)


def read_late(day: date) -> None:
    """The silent meter's day comes in whole, a day after the others."""
    _read(day, {_SILENT_UNIT}, silent_after=None)


def _read(day: date, codes: set[str], silent_after: int | None) -> None:
    rows = _readings(day, codes - sent_by_users("meter-readings", day), silent_after)
    send(lambda sent: submit_readings(TERNA, sent, day, invented=True), rows)
    settle_pending()


def _prices(day: date) -> list[dict[str, object]]:
    """Above MGP's while the macrozone is short, and below it while it is long."""
    rows: list[dict[str, object]] = []
    published = prices_of(day)
    for macrozone in (zone for zone in MACROZONES if zone in published):
        dice, is_short = random.Random(f"{macrozone} {day}"), False
        for period, mgp_price in enumerate(published[macrozone].tolist(), 1):
            if mgp_price == EMPTY:
                continue
            is_short ^= dice.random() < 0.2
            factor = dice.uniform(1.1, 1.8) if is_short else dice.uniform(0.3, 0.9)
            price = to_decimal(round(mgp_price * factor, -3), PRICE_DECIMALS)
            rows.append({"macrozone": macrozone, "period": period, "price": str(price)})
    return rows


def _readings(day: date, codes: set[str], silent_after: int | None) -> list[dict[str, object]]:
    units, rows = {unit.code: unit for unit in UNITS}, []
    for settled in imbalances_of(TERNA, Span.of_day(day)).filter(unit__in=codes):
        unit = units[settled.unit]
        last_read = silent_after if unit.code == _SILENT_UNIT else None
        # Units of one kind in one zone share their weather.
        dice, error = random.Random(f"{unit.zone} {unit.technology} {day}"), 0.0
        low_wh, high_wh = (mw * 1000 * WH_PER_KW_QUARTER for mw in unit.limits_mw)
        row: dict[str, object] = {"unit": unit.code}
        for period, programme_wh in enumerate(settled.series_wh[0].tolist()[:last_read], 1):
            error = 0.9 * error + dice.gauss(0, 0.44 * _SPREAD.get(unit.technology, 0.005))
            if programme_wh != EMPTY:
                energy_wh = min(max(round(programme_wh * (1 + error)), low_wh), high_wh)
                row[str(period)] = f"{to_decimal(energy_wh, MWH_DECIMALS):f}"
        rows.append(row)
    return rows
