"""How a table's rows change the offers that stand. Revocations come first."""

import polars as pl

from markets.auctions.rules.offers import COLUMNS, IS_BLOCK, has_blocks

REPLACE, ADD, REVOKE = "replace", "add", "revoke"
REVOKES = pl.col("action") == REVOKE
CELL = ["portfolio", "side", "minutes", "period"]
BLOCK = ["portfolio", "offer"]
_NARROWING = ("side", "minutes", "period", "offer")
_HAS_CODE = pl.col("offer").is_not_null()


def merged(standing: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The offers that would then stand; the new ones come last, and keep their `row`.

    A row with a code replaces the offer of that code. Rows without one replace all the simple
    offers of their period, unless they add to them. A row of 0 MW leaves nothing in their place.
    """
    kept, new = standing, rows.filter(~REVOKES)
    if new.height < rows.height:
        kept = _after_revocations(standing, rows.filter(REVOKES))
    simple = new.filter(~IS_BLOCK)
    whole_cells = simple.filter(~_HAS_CODE, pl.col("action") == REPLACE)
    kept_simple = (
        kept.filter(~IS_BLOCK)
        .join(whole_cells, on=CELL, how="anti")
        .join(simple, on=[*CELL, "offer"], how="anti")
    )
    kept_blocks = kept.filter(IS_BLOCK)
    if has_blocks(new):
        kept_blocks = kept_blocks.join(new.filter(IS_BLOCK), on=BLOCK, how="anti")
    offered = new.filter(pl.col("quantity_kw") > 0).select(*COLUMNS, "row")
    return _with_codes(pl.concat([kept_simple, kept_blocks, offered], how="diagonal"))


def _after_revocations(standing: pl.DataFrame, revocations: pl.DataFrame) -> pl.DataFrame:
    """What a revocation leaves empty means all. A block goes whole, never by a period alone."""
    given = [pl.col(name).is_not_null().alias(f"has_{name}") for name in _NARROWING]
    for shape, alike in revocations.group_by(given):
        named = [name for name, is_given in zip(_NARROWING, shape, strict=True) if is_given]
        simple, blocks = standing.filter(~IS_BLOCK), standing.filter(IS_BLOCK)
        if "offer" in named or "period" not in named:
            of_block = [name for name in named if name != "period"]
            blocks = blocks.join(alike, on=["portfolio", *of_block], how="anti")
        standing = pl.concat([simple.join(alike, on=["portfolio", *named], how="anti"), blocks])
    return standing


def _with_codes(offers: pl.DataFrame) -> pl.DataFrame:
    """Offers without a code are numbered within their period, after the numbers in use."""
    in_use = pl.col("offer").cast(pl.UInt32, strict=False).cast(pl.Int64).max().fill_null(0)
    number = (in_use + (~_HAS_CODE).cum_sum()).over(CELL)
    return offers.with_columns(pl.col("offer").fill_null(number.cast(pl.String)))
