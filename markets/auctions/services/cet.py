"""The PCE's CET offers in MGP. They come first in congruity, use no cover, and get no pay."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import polars as pl

from markets.auctions.models import OfferSheet
from markets.auctions.queries.cet import accepted_cet_kw  # noqa: F401 (its released address)
from markets.auctions.queries.sessions import auction_on
from markets.auctions.rules.book import WHOLE_RATIO
from markets.auctions.rules.offers import (
    COLUMNS,
    Source,
    microseconds,
    unpack,
)
from markets.auctions.services.sheets import store_sheets
from markets.common.quantities import MICRO_PER_CENT
from markets.positions.models import DAY_AHEAD_SESSION


class CetOffer(NamedTuple):
    """With a ratio it is a block; without, a simple offer in each of its periods."""

    # Unique among the operator's CET offers of the day.
    code: str
    operator: str
    portfolio: str
    # "buy" or "sell".
    side: str
    minutes: int
    periods: Sequence[int]
    # Unsigned, one for each period.
    quantities_kw: Sequence[int]
    # Per MWh. Without one, a purchase bids the cap and a sale the floor.
    price_cents: int | None
    # From 0 to 1.
    min_ratio: Decimal | None
    received_at: datetime


def enter_cet_offers(day: date, offers: Iterable[CetOffer], at: datetime) -> None:
    """Replaces all the CET offers of the day's MGP. Call it in a transaction."""
    # The auction waits for these offers, even where staff have moved its gate before theirs.
    at = min(at, auction_on(day, DAY_AHEAD_SESSION).gate.at - timedelta(microseconds=1))
    OfferSheet.objects.current().filter(day=day, source=Source.CET).update(superseded_at=at)
    rows = [
        (
            *(offer.operator, offer.portfolio, Source.CET.value, offer.code, offer.side),
            *(offer.minutes, int(period), int(quantity_kw)),
            None if offer.price_cents is None else int(offer.price_cents) * MICRO_PER_CENT,
            None if offer.min_ratio is None else int(offer.min_ratio * WHOLE_RATIO),
            microseconds(offer.received_at),
        )
        for offer in offers
        for period, quantity_kw in zip(offer.periods, offer.quantities_kw, strict=True)
        if quantity_kw > 0
    ]
    if rows:
        frame = pl.DataFrame(rows, unpack([]).select(COLUMNS).schema, orient="row")
        store_sheets(frame, day, DAY_AHEAD_SESSION, at)
