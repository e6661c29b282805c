"""A clearing as it is published: by the quarter-hours of the day, and for each offer."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from markets.auctions.rules.book import Book, Clearing, Limits
from markets.auctions.rules.offers import IS_BLOCK
from markets.auctions.rules.outcomes import Remark, ZonePlane
from markets.auctions.rules.verifier import ROUNDING_MICRO_EUR
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import EMPTY, Flags, Integers, empty_series, to_cents
from markets.common.solving import Stage


@dataclass(frozen=True, eq=False)
class Publication:
    """Its series are by quarter-hours, and empty where the session cleared nothing."""

    # The shortest length among the offers.
    minutes: int
    zones: list[str]
    # `ZonePlane` by zones.
    zone_values: Integers
    # From a zone and to a zone.
    links: list[list[str]]
    # Limits and flows, each by links.
    link_values: Integers
    pun_micro_eur: Integers
    welfare_cents: int
    gap: float
    is_clipped: bool
    # One of `Stage`, if the solver could not reach the best result.
    fallback: str = ""

    @property
    def prices(self) -> dict[str, Integers]:
        return self._by_zone(ZonePlane.PRICE)

    @property
    def unclipped_prices(self) -> dict[str, Integers]:
        return self._by_zone(ZonePlane.UNCLIPPED_PRICE)

    @property
    def bought_kw(self) -> dict[str, Integers]:
        return self._by_zone(ZonePlane.BOUGHT)

    @property
    def sold_kw(self) -> dict[str, Integers]:
        return self._by_zone(ZonePlane.SOLD)

    @property
    def unsupported(self) -> dict[str, Flags]:
        """Where no trade supports a zone's price."""
        return {zone: line == 1 for zone, line in self._by_zone(ZonePlane.UNSUPPORTED).items()}

    @property
    def limits_kw(self) -> dict[tuple[str, str], Integers]:
        return {(a, b): line for (a, b), line in zip(self.links, self.link_values[0], strict=True)}

    @property
    def flows_kw(self) -> dict[tuple[str, str], Integers]:
        return {(a, b): line for (a, b), line in zip(self.links, self.link_values[1], strict=True)}

    def _by_zone(self, plane: ZonePlane) -> dict[str, Integers]:
        return dict(zip(self.zones, self.zone_values[plane], strict=True))


def publication_of(
    book: Book, limits_kw: Limits, clearing: Clearing, covered: range
) -> Publication:
    def by_quarters(by_periods: Integers) -> Integers:
        values = by_periods.repeat(book.period_minutes // QUARTER_MINUTES, axis=-1)
        series = empty_series(*values.shape[:-1], covered[-1])
        series[..., covered[0] - 1 : values.shape[-1]] = values[..., covered[0] - 1 :]
        return series

    steps_kw = np.zeros((2, len(book.zones), book.periods + 1), dtype=np.int64)
    side = book.is_sale.astype(np.intp)
    np.add.at(steps_kw, (side, book.zone, book.start), clearing.accepted_kw)
    np.add.at(steps_kw, (side, book.zone, book.start + book.span), -clearing.accepted_kw)
    bought_kw, sold_kw = steps_kw.cumsum(axis=2)[..., :-1]
    ways = sorted(limits_kw)
    link_values = np.array(
        [[limits_kw[way] for way in ways], [clearing.flow_kw[way] for way in ways]], dtype=np.int64
    )
    planes = [clearing.price_micro_eur, bought_kw, sold_kw, clearing.unsupported]
    planes.append(clearing.unclipped_price_micro_eur)
    return Publication(
        minutes=book.period_minutes,
        zones=list(book.zones),
        zone_values=by_quarters(np.array(planes, dtype=np.int64)),
        links=[list(way) for way in ways],
        link_values=by_quarters(link_values.reshape(2, len(ways), book.periods)),
        pun_micro_eur=by_quarters(clearing.pun_micro_eur),
        welfare_cents=int(to_cents(clearing.welfare_eur) * 100),
        gap=clearing.gap,
        is_clipped=clearing.clipped,
        fallback=clearing.fallback.stage.value if clearing.fallback else "",
    )


def priced(offers: pl.DataFrame, book: Book, clearing: Clearing) -> pl.DataFrame:
    """The book's offers with the `CLEARING_TERMS`."""
    pun = clearing.pun_micro_eur[None]
    lacks_pun = _sums(book, (pun == EMPTY).astype(np.int64), 0) > 0
    pun_sums = _sums(book, np.where(pun == EMPTY, 0, pun), 0)
    paradoxical = np.isin(book.offer, clearing.paradoxically_rejected)
    offers = offers.with_columns(
        accepted_kw=clearing.accepted_kw,
        cleared_micro_eur=_mean(_sums(book, clearing.price_micro_eur, book.zone), book.span),
        pun_micro_eur=pl.when(~pl.Series(lacks_pun)).then(_mean(pun_sums, book.span)),
        is_paradoxical=paradoxical.astype(np.int64),
    )
    weight = pl.col("quantity_kw").cast(pl.Int128)
    blocks = offers.filter(IS_BLOCK).group_by("number")
    totals = blocks.agg(total=(weight * pl.col("cleared_micro_eur")).sum(), weight=weight.sum())
    means = {number: _mean(total, volume) for number, total, volume in totals.iter_rows()}
    judged = pl.col("number").replace_strict(
        means, default=pl.col("cleared_micro_eur"), return_dtype=pl.Int64
    )
    offers = offers.with_columns(judged_micro_eur=judged)
    remarks = _remarks(book, clearing, offers["judged_micro_eur"].to_numpy())
    return offers.with_columns(remark=pl.Series(remarks).replace(EMPTY, None))


def _remarks(book: Book, clearing: Clearing, judged_micro_eur: Integers) -> Integers:
    remarks, stage = empty_series(len(book)), clearing.fallback and clearing.fallback.stage
    if stage == Stage.LAST_RESORT:
        remarks[book.spans_periods] = Remark.LEFT_OUT
        return remarks
    if stage:
        rejected = ~np.isin(book.offer, book.offer[book.is_block & (clearing.accepted_kw > 0)])
        remarks[book.is_block & rejected] = Remark.SEARCH_CUT_SHORT
    if book.ties == "pro-rata":
        at_the_money = np.abs(judged_micro_eur - book.price_micro_eur) <= ROUNDING_MICRO_EUR
        is_short = clearing.accepted_kw < book.quantity_kw
        remarks[~book.is_block & at_the_money & is_short] = Remark.SHARED
    return remarks


def _sums(book: Book, lines: Integers, line: Integers | int) -> Integers:
    """For each row of the book, the sum of its line over its periods."""
    running = np.pad(lines.cumsum(axis=1), ((0, 0), (1, 0)))
    return running[line, book.start + book.span] - running[line, book.start]


def _mean(total: Integers, count: Integers) -> Integers:
    """Rounded to the nearest, a half upwards."""
    return (2 * total + count) // (2 * count)
