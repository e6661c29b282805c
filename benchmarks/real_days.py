"""GME's MGP of 1 to 10 April 2025 against Congrua, from the folder `CONGRUA_REFERENCE_DATA`."""

import os
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks.measuring import Result
from markets.auctions.rules.book import DAY_AHEAD_PRICE_LIMITS, MICRO, WHOLE_RATIO, Book, Clearing
from markets.auctions.rules.clearing import clear
from markets.common.quantities import EMPTY, empty_series
from markets.common.vocabulary import GEOGRAPHIC_ZONES
from markets.timetable.rules.parameters import Ties

DAYS = [date(2025, 4, 1) + timedelta(days) for days in range(10)]
HOURS = 24
ZONES = tuple(GEOGRAPHIC_ZONES)
FLOOR_EUR, CAP_EUR = (
    micro_eur / MICRO
    for micro_eur in (DAY_AHEAD_PRICE_LIMITS.floor_micro_eur, DAY_AHEAD_PRICE_LIMITS.cap_micro_eur)
)
# GME publishes some prices rounded to the cent.
SAME_PRICE_EUR = 0.005
_FROM_ITALY, _TO_ITALY = pl.col("from_zone").is_in(ZONES), pl.col("to_zone").is_in(ZONES)


class Score(NamedTuple):
    matching: int
    of: int


def run() -> Iterator[Result]:
    if not (folder := os.environ.get("CONGRUA_REFERENCE_DATA")):
        yield Result("Ten real days", "GME's results", "CONGRUA_REFERENCE_DATA is not set", False)
        return
    days = [RealDay(Path(folder), day) for day in DAYS]
    matching, of = np.sum([day.prices("pro-rata") for day in days], axis=0)
    yield Result("Ten real days: prices", "All match", f"{matching:,} of {of:,}", matching == of)
    shared, in_turn = (
        np.concatenate([day.flow_errors_mw(ties) for day in days])
        for ties in ("pro-rata", "in-turn")
    )
    measured = (
        f"{shared.mean():.4f} MW over {len(shared):,}, and {shared.max():.3f} at worst; "
        f"{in_turn.mean():.2f} MW with ties in turn"
    )
    yield Result(
        "Ten real days: flows", "Within 0.01 MW on average", measured, shared.mean() <= 0.01
    )
    matching, of = np.sum([day.blocks("pro-rata") for day in days], axis=0)
    yield Result("Ten real days: blocks", "99% match", f"{matching} of {of}", matching >= 0.99 * of)


class RealDay:
    def __init__(self, reference_data: Path, day: date) -> None:
        self.folder, self.day = reference_data / "mgp-2025-04", day

    def prices(self, ties: Ties) -> Score:
        """Each border sells and buys up to its limits, at the neighbour's published price."""
        published = self._table("published-prices")
        links = self._directions().filter(_FROM_ITALY != _TO_ITALY)
        borders = links.select(
            "period",
            zone=pl.when(_TO_ITALY).then("to_zone").otherwise("from_zone"),
            neighbour=pl.when(_TO_ITALY).then("from_zone").otherwise("to_zone"),
            side=pl.when(_TO_ITALY).then(pl.lit("supply")).otherwise(pl.lit("demand")),
            quantity_mwh="limit_mw",
        ).join(published.rename({"zone": "neighbour"}), ["neighbour", "period"])
        clearing = self._cleared(ties, self._table("bid-curves"), borders)
        italian = published.filter(pl.col("zone").is_in(ZONES))
        ours = clearing.price_micro_eur[_places(italian["zone"]), italian["period"] - 1] / MICRO
        matches = np.abs(ours - italian["price_eur_per_mwh"].to_numpy()) <= SAME_PRICE_EUR
        return Score(int(matches.sum()), len(matches))

    def flow_errors_mw(self, ties: Ties) -> np.ndarray:
        flow_kw = self._cleared(ties, self._table("bid-curves"), self._exchanges()).flow_kw
        published = self._table("published-flows").select(
            "from_zone", "to_zone", "period", "flow_mwh"
        )
        return np.abs(
            [
                (flow_kw[a, b] - flow_kw[b, a])[period - 1] / 1000 - flow_mw
                for a, b, period, flow_mw in published.iter_rows()
            ]
        )

    def blocks(self, ties: Ties) -> Score:
        """No minimum ratios are published, so each block is taken as all or nothing."""
        blocks, simple = self._table("block-orders"), self._table("simple-bid-curves")
        clearing = self._cleared(ties, blocks.drop("published_status"), simple, self._exchanges())
        decided = blocks.with_columns(kw=clearing.accepted_kw[: blocks.height]).group_by("block_id")
        agrees = (pl.sum("kw") > 0) == (pl.first("published_status") == "ACC")
        matches = decided.agg(agrees=agrees)["agrees"]
        return Score(int(matches.sum()), len(matches))

    def _exchanges(self) -> pl.DataFrame:
        """What each zone exported or imported, as a price taker."""
        exports = pl.col("exchange_mwh") > 0
        return self._table("published-exchanges").with_columns(
            side=pl.when(exports).then(pl.lit("demand")).otherwise(pl.lit("supply")),
            price_eur_per_mwh=pl.when(exports).then(CAP_EUR).otherwise(FLOOR_EUR),
            quantity_mwh=pl.col("exchange_mwh").abs(),
        )

    def _directions(self) -> pl.DataFrame:
        links = self._table("transfer-capacities")
        ahead = links.select("period", "from_zone", "to_zone", limit_mw="max_flow_mwh")
        back = links.select(
            "period", from_zone="to_zone", to_zone="from_zone", limit_mw=-pl.col("min_flow_mwh")
        )
        return pl.concat([ahead, back])

    def _cleared(self, ties: Ties, *tables: pl.DataFrame) -> Clearing:
        offers = pl.concat([*tables, pl.DataFrame(schema={"block_id": pl.String})], how="diagonal")
        block = offers["block_id"].rank("dense").cast(pl.Int64).fill_null(0).to_numpy()
        is_sale, count = (offers["side"] == "supply").to_numpy(), offers.height
        book = Book(
            ZONES,
            60,
            HOURS,
            offer=np.where(block, -block, np.arange(count)) + count,
            zone=_places(offers["zone"]),
            is_sale=is_sale,
            minutes=np.full(count, 60),
            period=offers["period"].to_numpy(),
            quantity_kw=_whole(offers["quantity_mwh"] * 1000),
            price_micro_eur=_whole(offers["price_eur_per_mwh"].clip(FLOOR_EUR, CAP_EUR) * MICRO),
            min_ratio_ppm=np.where(block, WHOLE_RATIO, EMPTY),
            priority=empty_series(count),
            submitted_at=empty_series(count),
            withdrawal=~is_sale,
            ties=ties,
        )
        inner = self._directions().filter(_FROM_ITALY, _TO_ITALY).sort("period")
        by_way = inner.partition_by("from_zone", "to_zone", as_dict=True)
        limits = {(a, b): _whole(rows["limit_mw"] * 1000) for (a, b), rows in by_way.items()}
        clearing = clear(book, limits)
        if clearing.fallback:
            raise SystemExit(f"{self.day} needed a fallback: {clearing.fallback}.")
        return clearing

    def _table(self, name: str) -> pl.DataFrame:
        return pl.read_csv(self.folder / f"{name}.csv.gz").filter(delivery_day=str(self.day))


def _places(zones: pl.Series) -> np.ndarray:
    return zones.cast(pl.Enum(ZONES)).to_physical().to_numpy().astype(np.int64)


def _whole(values: pl.Series) -> np.ndarray:
    return np.rint(values.to_numpy()).astype(np.int64)
