"""Portfolios' offers as they are stored, a sheet for each, and as the lines of a table."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime

import polars as pl
from django.db.models import QuerySet

from markets.auctions.models import OfferSheet
from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.offers import IS_BLOCK, Packed, pack, unpack
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.kinds import (
    Item,
    Sending,
)
from markets.common.models import Submission
from markets.common.quantities import MICRO_PER_CENT, from_cents, to_decimal, to_mw

SHEET_HEADER = (
    *("day", "session", "portfolio", "offer", "side", "minutes", "period"),
    *("quantity_mw", "price", "min_ratio", "predefined"),
)


def _offer_or_block(sending: Sending) -> list[pl.Expr]:
    """A row whose ratio can't be read still belongs to the block of its code."""
    code = [sending.day_of_row, pl.col("portfolio"), pl.col("offer")]
    in_block = IS_BLOCK.any().over(pl.struct(code)) & pl.col("offer").is_not_null()
    return [*code, pl.when(~in_block).then("row")]


OFFER_OR_BLOCK = Item(
    _offer_or_block,
    Fault(
        "block_refused", gettext_noop("Another row of block %(offer)s is refused."), column="offer"
    ),
)


def sheet_lines(sheets: QuerySet[OfferSheet]) -> Iterator[Sequence[object]]:
    """Under `SHEET_HEADER`."""
    for day, session, *packed in sheets.values_list("day", "session", *Packed._fields):
        names = ("portfolio", "offer", "side", "minutes", "period")
        terms = ("quantity_kw", "price_micro_eur", "min_ratio_ppm")
        for *place, kw, price, ratio in unpack([packed]).select(*names, *terms).iter_rows():
            yield (
                *(day, session, *place, to_mw(kw)),
                None if price is None else from_cents(price // MICRO_PER_CENT),
                None if ratio is None else to_decimal(ratio, RATIO_DECIMALS),
                day is None,
            )


def store_sheets(
    offers: pl.DataFrame,
    day: date | None,
    session: str,
    at: datetime,
    submission: Submission | None = None,
) -> None:
    OfferSheet.objects.bulk_create(
        OfferSheet(
            operator_id=sheet.operator,
            portfolio=sheet.portfolio,
            source=sheet.source,
            codes=sheet.codes,
            values=sheet.values,
            day=day,
            session=session,
            received_at=at,
            submission=submission,
        )
        for sheet in pack(offers)
    )
