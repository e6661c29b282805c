"""The hours of a transaction, and their split among accounts."""

from collections.abc import Iterator, Mapping
from datetime import date
from enum import StrEnum

import numpy as np

from guarantees.accounts.rules.accounts import WHOLE_SHARE
from markets.common.calendar import days_between, period_count
from markets.common.quantities import Flags, Integers

HOUR_MINUTES = 60
# No clock changes from Monday to Friday, so there an hour's index is its clock time.
PEAK_HOURS = slice(8, 20)
SATURDAY = 5


class Profile(StrEnum):
    BSLD = "BSLD"
    PKLD = "PKLD"
    OFPK = "OFPK"
    WEND = "WEND"
    CURVE = "curve"


def hours_in(day: date) -> int:
    return period_count(day, HOUR_MINUTES)


def delivers(profile: str, day: date) -> Flags:
    """Which of the day's hours a standard profile covers."""
    is_weekend = day.weekday() >= SATURDAY
    peak = np.zeros(hours_in(day), dtype=np.bool_)
    peak[PEAK_HOURS] = not is_weekend
    return {
        Profile.BSLD: np.ones_like(peak),
        Profile.PKLD: peak,
        Profile.OFPK: ~peak,
        Profile.WEND: np.full_like(peak, is_weekend),
    }[Profile(profile)]


def profile_curve(profile: str, quantity_kw: int, first_day: date, last_day: date) -> Integers:
    """A curve holds a value for each hour of its span, day after day."""
    hours = np.concatenate([delivers(profile, day) for day in days_between(first_day, last_day)])
    return hours.astype(np.int64) * quantity_kw


def by_days(curve_kw: Integers, first_day: date, last_day: date) -> Iterator[tuple[date, Integers]]:
    """The days on which the curve delivers anything, each with its hours."""
    start = 0
    for day in days_between(first_day, last_day):
        day_kw = curve_kw[start : start + hours_in(day)]
        start += len(day_kw)
        if day_kw.any():
            yield day, day_kw


def split(curve_kw: Integers, shares: Mapping[str, int]) -> dict[str, Integers]:
    """Rounds the running total, so that the parts add up to the curve in every hour."""
    parts, running, given_kw = {}, 0, np.zeros_like(curve_kw)
    for account in sorted(shares):
        running += shares[account]
        so_far_kw = curve_kw * running // WHOLE_SHARE
        parts[account], given_kw = so_far_kw - given_kw, so_far_kw
    return parts
