"""What an outcome puts into the ledger."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import polars as pl

from markets.auctions.rules.offers import IS_CET, IS_SALE
from markets.auctions.rules.publication import Publication
from markets.common.calendar import period_count
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.positions.models import PUN_INDEX, LinkUse, Session, Trade


def trades(session: Session, offers: pl.DataFrame, at: datetime) -> Iterator[Trade]:
    """One for each portfolio, origin, side and length."""
    key = ("portfolio", "operator", "is_cet", "side", "minutes")
    signed_kw = pl.when(IS_SALE).then(-pl.col("accepted_kw")).otherwise("accepted_kw")
    accepted = offers.filter(pl.col("accepted_kw") > 0).with_columns(
        is_cet=IS_CET, place=pl.col("period") - 1, kw=signed_kw
    )
    periods = accepted.group_by(*key, "place").agg(pl.sum("kw"), pl.first("cleared_micro_eur"))
    series = periods.group_by(key).agg("place", "kw", "cleared_micro_eur").sort(key)
    for portfolio, operator, is_cet, _, minutes, places, powers_kw, prices in series.iter_rows():
        count = period_count(session.day, minutes)
        quantity_kw, price = np.zeros(count, dtype=np.int64), empty_series(count)
        quantity_kw[places], price[places] = powers_kw, prices
        yield Trade(
            session=session,
            portfolio=portfolio,
            holder_id=operator,
            origin=Trade.Origin.CET if is_cet else Trade.Origin.CLEARED,
            minutes=minutes,
            quantity_kw=quantity_kw,
            price_micro_eur=None if is_cet else price,
            effective_at=at,
        )


def link_uses(
    session: Session, publication: Publication, at: datetime, sign: int = 1
) -> Iterator[LinkUse]:
    for (source, sink), flow_kw in publication.flows_kw.items():
        if (flow_kw > 0).any():
            yield LinkUse(
                session=session,
                from_zone_id=source,
                to_zone_id=sink,
                flow_kw=sign * flow_kw.clip(min=0),
                effective_at=at,
            )


def price_lines(publication: Publication) -> dict[str, Integers]:
    has_index = (publication.pun_micro_eur != EMPTY).any()
    return publication.prices | ({PUN_INDEX: publication.pun_micro_eur} if has_index else {})
