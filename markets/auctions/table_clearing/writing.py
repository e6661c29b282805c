"""A clearing as four CSV files and a summary."""

import json

import polars as pl

from markets.auctions.rules.book import Book, Clearing
from markets.common.quantities import (
    EMPTY,
    MW_DECIMALS,
    PRICE_DECIMALS,
    to_cents,
    to_decimal,
    to_mw,
)
from markets.common.solving import Cause, Stage
from markets.common.tables import escape_text, write_csv

_CAUSES = {Cause.TIME_LIMIT: "time ran out", Cause.NUMERICAL: "the solver failed"}
_STAGES = {
    Stage.BEST_VERIFIED: "the best verified result stands",
    Stage.WITHOUT_BLOCKS: "the result without blocks stands",
    Stage.LAST_RESORT: "only simple offers of the shortest length are cleared",
}


def result_files(offers: pl.DataFrame, book: Book, clearing: Clearing) -> dict[str, bytes]:
    prices = (
        (zone, period, to_decimal(price, PRICE_DECIMALS))
        for zone, series in zip(book.zones, clearing.price_micro_eur, strict=True)
        for period, price in enumerate(series, 1)
    )
    flows = (
        (*direction, period, to_mw(flow_kw))
        for direction in sorted(clearing.flow_kw)
        for period, flow_kw in enumerate(clearing.flow_kw[direction], 1)
        if flow_kw
    )
    index = (
        (period, to_decimal(price, PRICE_DECIMALS))
        for period, price in enumerate(clearing.pun_micro_eur, 1)
        if price != EMPTY
    )
    return {
        "prices.csv": write_csv(("zone", "period", "price"), prices),
        "accepted.csv": _accepted_csv(offers, clearing),
        "flows.csv": write_csv(("from_zone", "to_zone", "period", "flow_mw"), flows),
        "pun.csv": write_csv(("period", "pun"), index),
    }


def summary_json(offers: pl.DataFrame, book: Book, clearing: Clearing) -> bytes:
    rejected = pl.Series(book.offer).is_in(list(clearing.paradoxically_rejected))
    fallback = clearing.fallback
    summary = {
        "welfare_eur": str(to_cents(clearing.welfare_eur)),
        "gap": clearing.gap,
        "paradoxically_rejected": sorted(offers["offer"].filter(rejected).unique()),
        "clipped": clearing.clipped,
        "fallback": fallback
        and {
            "stage": fallback.stage,
            "cause": fallback.cause,
            "offers": _codes(offers, book, fallback.culprits),
        },
    }
    return f"{json.dumps(summary, indent=2, ensure_ascii=False)}\n".encode()


def fallback_note(offers: pl.DataFrame, book: Book, clearing: Clearing) -> str:
    """Empty for a result that needed no fallback."""
    if not (fallback := clearing.fallback):
        return ""
    note = f"{_CAUSES[fallback.cause]}, so {_STAGES[fallback.stage]}."
    if codes := _codes(offers, book, fallback.culprits):
        note += f" Likely caused by: {', '.join(codes)}."
    return note


def _codes(offers: pl.DataFrame, book: Book, numbers: tuple[int, ...]) -> list[str]:
    return [offers["offer"][int((book.offer == number).argmax())] for number in numbers]


def _accepted_csv(offers: pl.DataFrame, clearing: Clearing) -> bytes:
    """Written by polars, since the common writer goes row by row."""
    code = escape_text(pl.col("offer").cast(pl.String))
    # As in the common writer: an Italian spreadsheet would split at a bare semicolon.
    quoted = '"' + code.str.replace_all('"', '""', literal=True) + '"'
    rows = offers.select(
        offer=pl.when(code.str.contains('[",;\t\r\n]')).then(quoted).otherwise(code),
        period="period",
        accepted_mw=pl.Series(clearing.accepted_kw).cast(pl.Decimal(scale=MW_DECIMALS)) * to_mw(1),
    )
    return rows.write_csv(quote_style="never").encode()
