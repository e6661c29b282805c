"""A change to a closed session's inputs, for a correction or to see what would have happened."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

import msgspec
import polars as pl

from markets.auctions.rules.book import MICRO
from markets.auctions.rules.offers import IS_BLOCK
from markets.auctions.rules.session import Grid, Stakes
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import MICRO_PER_CENT
from markets.common.shapes import Shape


class OfferChange(msgspec.Struct, frozen=True, tag="offer", omit_defaults=True):
    """For all the offers of this portfolio and code, or those of one side, length or period."""

    portfolio: str
    offer: str
    side: str | None = None
    minutes: int | None = None
    period: int | None = None
    # 0 withdraws the offer. What is None stays as it was.
    quantity_kw: int | None = None
    price_micro_eur: int | None = None


class LimitChange(msgspec.Struct, frozen=True, tag="limit", omit_defaults=True):
    """What the session may send over a link, all day or from one quarter-hour to another."""

    from_zone: str
    to_zone: str
    limit_kw: int
    first_quarter: int | None = None
    last_quarter: int | None = None


Change: TypeAlias = OfferChange | LimitChange
STORED_CHANGES: Shape[list[Change]] = Shape(list[Change])


def changes_from(stored: list[dict]) -> list[Change]:
    return STORED_CHANGES.from_json(stored)


def applied(
    changes: Iterable[Change], stakes: Stakes, grid: Grid, operator: str | None = None
) -> tuple[Stakes, Grid]:
    """With an operator, the offers of all others are as good as unknown."""
    for change in changes:
        if isinstance(change, OfferChange):
            stakes = replace(stakes, offers=_with_offer(change, stakes, operator))
        else:
            grid = _with_limit(change, grid)
    return stakes, grid


def _with_offer(change: OfferChange, stakes: Stakes, operator: str | None) -> pl.DataFrame:
    _check_values(change, stakes)
    given = {name: getattr(change, name) for name in ("portfolio", "offer", "side", "minutes")}
    wanted = {name: value for name, value in given.items() if value is not None}
    if operator is not None:
        wanted["operator"] = operator
    named = pl.all_horizontal(pl.col(name) == value for name, value in wanted.items())
    in_period = named if change.period is None else named & (pl.col("period") == change.period)
    offers = stakes.offers
    if offers.filter(in_period).is_empty():
        message = gettext_noop("The session has no such offer.")
        raise Refused(Fault("unknown_code", message, column="offer"))
    if change.price_micro_eur is not None:
        # A block keeps one price.
        repriced = pl.when(in_period | (named & IS_BLOCK)).then(change.price_micro_eur)
        offers = offers.with_columns(price_micro_eur=repriced.otherwise("price_micro_eur"))
    if change.quantity_kw is not None:
        resized = pl.when(in_period).then(change.quantity_kw)
        offers = offers.with_columns(quantity_kw=resized.otherwise("quantity_kw"))
    return offers.filter(pl.col("quantity_kw") > 0)


def _check_values(change: OfferChange, stakes: Stakes) -> None:
    price, limits = change.price_micro_eur, stakes.products.prices
    if price is None and change.quantity_kw is None:
        message = gettext_noop("Give a new quantity, a new price, or both.")
        raise Refused(Fault("missing_value", message, column="quantity_mw"))
    _require_unsigned(change.quantity_kw or 0, "quantity_mw")
    if price and (
        price % MICRO_PER_CENT or not limits.floor_micro_eur <= price <= limits.cap_micro_eur
    ):
        message = gettext_noop("A price has two decimals, from %(floor)s to %(cap)s €/MWh.")
        facts = {"floor": limits.floor_micro_eur // MICRO, "cap": limits.cap_micro_eur // MICRO}
        raise Refused(Fault("price_out_of_range", message, facts, column="price"))


def _with_limit(change: LimitChange, grid: Grid) -> Grid:
    way = change.from_zone, change.to_zone
    if way not in grid.limits_kw:
        raise Refused(
            Fault("no_link", gettext_noop("No link joins these zones."), column="to_zone")
        )
    _require_unsigned(change.limit_kw, "limit_mw")
    limit_kw = grid.limits_kw[way].copy()
    first, last = change.first_quarter or 1, change.last_quarter or len(limit_kw)
    if not 1 <= first <= last <= len(limit_kw):
        message = gettext_noop("The quarter-hours must be in order, from 1 to %(count)s.")
        facts = {"count": len(limit_kw)}
        raise Refused(Fault("no_such_period", message, facts, column="last_quarter"))
    limit_kw[first - 1 : last] = change.limit_kw
    return replace(grid, limits_kw={**grid.limits_kw, way: limit_kw})


def _require_unsigned(power_kw: int, column: str) -> None:
    if power_kw < 0:
        raise Refused(Fault("out_of_range", gettext_noop("It can't be negative."), column=column))
