"""Clears quarter-hour offers with ASSUME's complex clearing, and prints seconds and welfare.

It runs in ASSUME's own environment, so it imports nothing of Congrua.
"""

import csv
import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from time import perf_counter

import pandas as pd
from assume.common.market_objects import MarketConfig, MarketProduct
from assume.markets.clearing_algorithms.complex_clearing import ComplexClearingRole
from dateutil import rrule

START = datetime(2026, 1, 1, tzinfo=UTC)
QUARTER = timedelta(minutes=15)
PERIODS = 96


def read_orders(path: str) -> list[dict]:
    orders: dict[str, dict] = {}
    for row in csv.DictReader(Path(path).read_text().splitlines()):
        start = START + QUARTER * (int(row["period"]) - 1)
        volume = float(row["quantity_mw"]) * (1 if row["side"] == "sell" else -1)
        is_block = bool(row["min_ratio"])
        new = {
            "bid_id": row["offer"],
            "bid_type": "BB" if is_block else "SB",
            "node": row["zone"],
            "start_time": start,
            "only_hours": None,
            "price": float(row["price"]),
            "volume": {} if is_block else volume,
            "min_acceptance_ratio": float(row["min_ratio"]) if is_block else None,
        }
        order = orders.setdefault(row["offer"], new)
        order["end_time"] = start + QUARTER
        if is_block:
            order["volume"][start] = volume
    return list(orders.values())


def read_grid(path: str) -> dict[str, pd.DataFrame]:
    """ASSUME gives a line one limit for both directions."""
    limits = pd.read_csv(path)
    names = {"from_zone": "bus0", "to_zone": "bus1", "limit_mw": "s_nom"}
    lines = limits[limits.from_zone < limits.to_zone].rename(columns=names)
    return {"buses": pd.DataFrame(index=limits.from_zone.unique()), "lines": lines}


def welfare_eur(accepted: list[dict]) -> float:
    cost = 0.0
    for order in accepted:
        volume = order["accepted_volume"]
        cost += order["price"] * (sum(volume.values()) if isinstance(volume, dict) else volume)
    return -cost / 4


def main(offers: str, limits: str) -> None:
    orders = read_orders(offers)
    has_blocks = any(order["bid_type"] == "BB" for order in orders)
    config = MarketConfig(
        market_id="MGP",
        opening_hours=rrule.rrule(rrule.DAILY, dtstart=START, until=START + timedelta(days=2)),
        market_products=[MarketProduct(QUARTER, PERIODS, timedelta(0))],
        additional_fields=["bid_type", "node", *(["min_acceptance_ratio"] if has_blocks else [])],
        param_dict={"grid_data": read_grid(limits)},
    )
    products = [(START + QUARTER * n, START + QUARTER * (n + 1), None) for n in range(PERIODS)]
    role = ComplexClearingRole(config)
    started = perf_counter()
    accepted, *_ = role.clear(orders, products)
    print(json.dumps({"seconds": perf_counter() - started, "welfare_eur": welfare_eur(accepted)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
