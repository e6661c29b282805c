"""Public totals by zone and quarter-hour, in the columns of GME's files. A volume is in MW."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple, TypeAlias

from markets.balancing.rules.pay import WH_PER_MWH
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.rules.values import Line, Market, PayRule, Scope, Statement
from markets.common.calendar import period_count
from markets.common.vocabulary import TradeSide

_PLACE = ("flowdate", "hour", "period", "zone")
_PRICES = (
    "minimumpurchasingprice",
    "averagepurchasingprice",
    "maximumsellingprice",
    "averagesellingprice",
)
MSD_COLUMNS = (*_PLACE, "volumespurchased", "volumessold", *_PRICES)
MB_COLUMNS = (
    *_PLACE,
    "servicetype",
    "volumessoldrevoked",
    "volumessoldnotrevoked",
    "volumespurchasedrevoked",
    "volumespurchasednotrevoked",
    *_PRICES,
)
_MSD_PLACES = Decimal("0.000001")
_MB_PLACES = Decimal("0.0001")

Row: TypeAlias = tuple[str | int | Decimal | None, ...]


class _Part(NamedTuple):
    line: Line
    power_mw: Decimal


def msd_totals(day: date, zones: Sequence[str], statements: Iterable[Statement]) -> list[Row]:
    rows: list[Row] = []
    for place, parts in _by_place(day, zones, statements, Market.MSD):
        sold, bought = (_side(parts, purpose) for purpose in TradeSide)
        values = _volume(bought), _volume(sold), *_prices(bought, sold)
        rows.append((*place, *_rounded(values, _MSD_PLACES)))
    return rows


def mb_totals(day: date, zones: Sequence[str], statements: Iterable[Statement]) -> list[Row]:
    """`AS` is other services, `RS` secondary reserve, and `TT` their sum, which has no price."""
    rows: list[Row] = []
    for place, parts in _by_place(day, zones, statements, Market.MB):
        for service, chosen in (
            ("AS", [part for part in parts if part.line.scope != Scope.RS]),
            ("RS", [part for part in parts if part.line.scope == Scope.RS]),
            ("TT", parts),
        ):
            sold, bought = (_side(chosen, purpose) for purpose in TradeSide)
            volumes = [
                _volume([part for part in side if (part.line.rule == PayRule.REVOCA) == revoked])
                for side in (sold, bought)
                for revoked in (True, False)
            ]
            prices = _prices([], []) if service == "TT" else _prices(bought, sold)
            rows.append((*place, service, *_rounded([*volumes, *prices], _MB_PLACES)))
    return rows


def _by_place(
    day: date, zones: Sequence[str], statements: Iterable[Statement], market: Market
) -> Iterator[tuple[Row, list[_Part]]]:
    parts = defaultdict(list)
    for statement in statements:
        for line in statement.lines:
            if line.market == market and line.hour:
                last = line.hour * QUARTERS_PER_HOUR
                quarters = (
                    [line.quarter] if line.quarter else [last - n for n in range(QUARTERS_PER_HOUR)]
                )
                power_mw = Decimal(line.energy_wh * QUARTERS_PER_HOUR // len(quarters)) / WH_PER_MWH
                for quarter in quarters:
                    parts[statement.zone, quarter].append(_Part(line, power_mw))
    for zone in sorted(zones):
        for quarter in range(1, period_count(day) + 1):
            hour = (quarter - 1) // QUARTERS_PER_HOUR + 1
            yield (f"{day:%Y%m%d}", hour, quarter, zone), parts[zone, quarter]


def _side(parts: list[_Part], purpose: TradeSide) -> list[_Part]:
    return [part for part in parts if part.line.purpose == purpose]


def _volume(parts: list[_Part]) -> Decimal:
    return sum((part.power_mw for part in parts), Decimal(0))


def _prices(bought: list[_Part], sold: list[_Part]) -> Iterator[Decimal | None]:
    """Of offers only: revoca and netting are paid a difference, which is no one's price."""
    for parts, extreme in ((bought, min), (sold, max)):
        priced = [part for part in parts if part.line.rule not in (PayRule.REVOCA, PayRule.NETTING)]
        if priced:
            yield Decimal(extreme(part.line.price_cents for part in priced)) / 100
            yield (
                sum(part.power_mw * part.line.price_cents for part in priced)
                / _volume(priced)
                / 100
            )
        else:
            yield from (None, None)


def _rounded(values: Iterable[Decimal | None], places: Decimal) -> list[Decimal | None]:
    return [None if value is None else value.quantize(places, ROUND_HALF_UP) for value in values]
