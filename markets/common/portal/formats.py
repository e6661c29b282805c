"""Figures, days and instants as the active language writes them."""

from collections.abc import Callable, Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache

from django.utils import dateformat, formats, translation

from markets.common.calendar import ROME, clock_label, flow_day
from markets.common.quantities import (
    CENT,
    EMPTY,
    MW_DECIMALS,
    PRICE_DECIMALS,
    scaled_text,
    to_cents,
    to_decimal,
)
from markets.common.spans import Span


def figure(value: Decimal | int) -> str:
    """With grouped thousands, and the decimals that the value has."""
    return f"{Decimal(value) + 0:,f}".translate(_marks(translation.get_language()))


def megawatts(power_kw: int | None) -> str:
    return "" if power_kw is None or power_kw == EMPTY else megawatt_writer()(power_kw)


def megawatts_each(series_kw: Iterable[int]) -> list[str]:
    """For many values, none of them empty. Finding the language takes longer than writing one."""
    return list(map(megawatt_writer(), series_kw))


def megawatt_writer() -> Callable[[int], str]:
    """In the language that is active now."""
    marks = _marks(translation.get_language())
    return lambda power_kw: scaled_text(power_kw, MW_DECIMALS, ",").translate(marks)


def megawatt_hours(energy_mwh: Decimal) -> str:
    """Three decimals, or as many as it takes to be exact."""
    short = energy_mwh.quantize(Decimal("0.001"))
    return figure(short if short == energy_mwh else energy_mwh.normalize())


def euros(amount_eur: Decimal | None) -> str:
    return "" if amount_eur is None else figure(to_cents(amount_eur))


def price(price_micro_eur: int | None) -> str:
    """Two decimals, or as many as it takes to be exact."""
    if price_micro_eur is None or price_micro_eur == EMPTY:
        return ""
    exact = to_decimal(price_micro_eur, PRICE_DECIMALS)
    return figure(exact.quantize(CENT) if exact == exact.quantize(CENT) else exact.normalize())


def day_label(day: date | None) -> str:
    return _long_day(day, translation.get_language()) if day else ""


def span_label(span: Span) -> str:
    """As a heading: `Mon 2 Mar 2026`, `March 2026`, or a first and a last day."""
    if span.kind == "month":
        return dateformat.format(span.first_day, "F Y")
    return day_label(span.first_day) if span.kind == "day" else spans_label([span.ends])


def spans_label(spans: Iterable[tuple[date, date]]) -> str:
    """Each from a first day to a last one, which may be the same."""
    language = translation.get_language()
    ends = ([_short_day(day, language) for day in dict.fromkeys(span)] for span in spans)
    return ", ".join(" – ".join(days) for days in ends)


def instant_label(instant: datetime | None) -> str:
    if not instant:
        return ""
    return f"{_short_day(flow_day(instant), translation.get_language())}, {clock_label(instant)}"


def exact_instant_label(instant: datetime) -> str:
    """With its seconds, which near a gate are what the reader wants to know."""
    minute = f"{instant.astimezone(ROME):%H:%M}"
    return instant_label(instant).replace(minute, f"{minute}:{instant:%S}", 1)


@lru_cache(maxsize=1024)
def _long_day(day: date, language: str) -> str:
    """`language` is the active one."""
    return dateformat.format(day, "D j M Y")


@lru_cache
def _short_day(day: date, language: str) -> str:
    """`language` is the active one. A table's instants mostly share their day."""
    return dateformat.format(day, "j M Y")


@cache
def _marks(language: str) -> dict[int, str]:
    return {
        ord(","): formats.get_format("THOUSAND_SEPARATOR", language),
        ord("."): formats.get_format("DECIMAL_SEPARATOR", language),
    }
