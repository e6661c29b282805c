"""Offers as a table: a row for each simple offer, and for each period of a block."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import (
    EMPTY,
    MICRO_PER_CENT,  # noqa: F401 (released here)
    Integers,
)
from markets.common.vocabulary import TradeSide

# As plain strings, which is how a frame holds them.
BUY, SELL = TradeSide.BUY.value, TradeSide.SELL.value
OFFER_PRICE_DECIMALS = 2
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Source(StrEnum):
    ORDINARY = "ordinary"
    PREDEFINED = "predefined"
    CET = "cet"


# What the offers of one stored row share.
OWNER = ("operator", "portfolio", "source")
# A purchase may have no price, and a simple offer has no ratio.
TERMS = ("minutes", "period", "quantity_kw", "price_micro_eur", "min_ratio_ppm", "received_us")
COLUMNS = (*OWNER, "offer", "side", *TERMS)

IS_SALE = pl.col("side") == SELL
IS_BLOCK = pl.col("min_ratio_ppm").is_not_null()
IS_CET = pl.col("source") == Source.CET.value
# How many quarter-hours a row covers, and the first of them, from 0.
WIDTH = pl.col("minutes") // QUARTER_MINUTES
START = (pl.col("period") - 1) * WIDTH


class Packed(NamedTuple):
    """One owner's offers. `values` has a line for the codes' places, the sides, and each term."""

    operator: str
    portfolio: str
    source: str
    codes: list[str]
    values: Integers


def microseconds(instant: datetime) -> int:
    return (instant - EPOCH) // timedelta(microseconds=1)


def has_blocks(offers: pl.DataFrame) -> bool:
    """Without a query, which for a few rows takes longer than all else."""
    return offers["min_ratio_ppm"].null_count() < offers.height


def pack(offers: pl.DataFrame, terms: Sequence[str] = TERMS) -> Iterator[Packed]:
    ordered = offers.sort(*OWNER, "side", "minutes", "period", "offer", maintain_order=True)
    place = pl.col("offer").rank("dense").over(OWNER) - 1
    lines = (line.cast(pl.Int64).fill_null(EMPTY) for line in (place, IS_SALE, pl.col(terms)))
    values = ordered.select(lines).to_numpy().T
    owners = ordered.group_by(OWNER, maintain_order=True).agg(
        pl.col("offer").unique().sort(), pl.len()
    )
    start = 0
    for operator, portfolio, source, codes, count in owners.iter_rows():
        yield Packed(operator, portfolio, source, codes, values[:, start : start + count])
        start += count


def unpack(stored: Iterable[Sequence], terms: Sequence[str] = TERMS) -> pl.DataFrame:
    rows = [Packed(*row) for row in stored]
    none = np.empty((2 + len(terms), 0), dtype=np.int64)
    place, is_sale, *lines = np.concatenate(
        [none, *(_padded(row.values, len(none)) for row in rows)], axis=1
    )
    counts = np.array([row.values.shape[1] for row in rows], dtype=np.int64)
    owner = np.arange(len(rows)).repeat(counts)
    first_code = np.cumsum([0, *(len(row.codes) for row in rows)])
    codes = pl.Series([code for row in rows for code in row.codes], dtype=pl.String)
    owners = {
        name: pl.Series([getattr(row, name) for row in rows], dtype=pl.String).gather(owner)
        for name in OWNER
    }
    labels = {
        "offer": codes.gather(first_code[owner] + place),
        "side": pl.Series([BUY, SELL]).gather(is_sale),
    }
    offers = pl.DataFrame(owners | labels | dict(zip(terms, lines, strict=True)))
    return offers.with_columns(pl.col(terms).replace(EMPTY, None))


def _padded(values: Integers, lines: int) -> Integers:
    """Outcomes of release 0.1.0 lack the last term."""
    if len(values) == lines:
        return values
    return np.pad(values, ((0, lines - len(values)), (0, 0)), constant_values=EMPTY)


def numbered(offers: pl.DataFrame) -> pl.DataFrame:
    """In the order of their codes, each with a `number`, which the rows of a block share."""
    own_period = pl.when(~IS_BLOCK).then("period").otherwise(0)
    identity = [pl.col(name) for name in ("offer", *OWNER, "side", "minutes")] + [own_period]
    begins = pl.any_horizontal(part.ne_missing(part.shift()) for part in identity)
    ordered = offers.sort([*identity, pl.col("period")])
    return ordered.with_columns(number=begins.cum_sum().cast(pl.Int64) - 1)
