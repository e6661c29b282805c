"""Stores a new version of portfolios' offers."""

from datetime import date, datetime

import polars as pl

from markets.auctions.models import OfferSheet
from markets.auctions.rules.offers import pack
from markets.common.models import Submission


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
