"""Some units' day, added up by quarter-hours."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from markets.common.calendar import period_labels
from markets.common.quantities import EMPTY, MWH_DECIMALS, PRICE_DECIMALS, to_decimal
from settlement.imbalance.queries.inputs import DayPrices
from settlement.imbalance.rules.imbalance import imbalance_of


def quarter_hours(day: date, rows: Iterable[tuple[str, bool, Any]]) -> list[dict[str, Any]]:
    """`rows` are the units' `zone`, `is_balance` and `series_wh`. The amounts are unrounded.

    A price is given where all the units have the same one.
    """
    zones, are_balances, series = zip(*rows, strict=True)
    programme_wh, metered_wh = np.stack(series, axis=1)
    imbalance_wh = imbalance_of(metered_wh, programme_wh)
    programmed, compared = programme_wh != EMPTY, imbalance_wh != EMPTY
    has_meter = ~np.array(are_balances)
    is_read = compared[has_meter if has_meter.any() else slice(None)].any(axis=0)

    prices, valued = DayPrices(day), defaultdict(list)
    for zone in set(zones):
        own = compared & (np.array(zones) == zone)[:, None]
        terms = imbalance_wh.sum(axis=0, where=own), prices.of_imbalance(zone), prices.of_mgp(zone)
        for at in np.flatnonzero(own.any(axis=0) & (terms[1] != EMPTY)).tolist():
            valued[at].append([int(series[at]) for series in terms])

    def sum_of(values: Any, counted: Any, at: int) -> int | None:
        return int(values[counted[:, at], at].sum()) if counted[:, at].any() else None

    return [
        {
            "day": day,
            "period": at + 1,
            "time": label,
            "programme_wh": sum_of(programme_wh, programmed, at),
            "metered_wh": sum_of(metered_wh, compared, at) if is_read[at] else None,
            "imbalance_wh": sum_of(imbalance_wh, compared, at),
            "price": _only({prices.of_imbalance(zone)[at] for zone in set(zones)}),
            "mgp_price": _only({prices.of_mgp(zone)[at] for zone in set(zones)}),
            "missing_readings": int((programmed[:, at] & ~compared[:, at]).sum()),
            **_amounts(valued[at]),
        }
        for at, label in enumerate(period_labels(day))
    ]


def _only(prices: set[int]) -> int | None:
    return int(min(prices)) if len(prices) == 1 and EMPTY not in prices else None


def _amounts(zones: list[list[int]]) -> dict[str, Decimal | None]:
    """From each zone's imbalance, its price and MGP's."""
    decimals = MWH_DECIMALS + PRICE_DECIMALS
    amount = sum(wh * price for wh, price, _ in zones)
    against = sum(wh * (price - mgp) for wh, price, mgp in zones)
    has_mgp = bool(zones) and all(mgp != EMPTY or not wh for wh, _, mgp in zones)
    return {
        "amount_eur": to_decimal(amount, decimals) if zones else None,
        "against_mgp_eur": to_decimal(against, decimals) if has_mgp else None,
    }
