"""Days and instants. The day always comes before the month."""

import re
from datetime import UTC, date, datetime, time

import polars as pl

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, ROME
from markets.common.faults import gettext_noop
from markets.common.tables.cells import Unreadable
from markets.common.tables.kinds import Kind
from markets.common.tables.notation import Notation

_DAY_FORMS = (
    re.compile(r"(?P<y>\d{4})([-/.])(?P<m>\d\d?)\2(?P<d>\d\d?)", re.ASCII),
    re.compile(r"(?P<d>\d\d?)([-/.])(?P<m>\d\d?)\2(?P<y>\d{4})", re.ASCII),
    re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)", re.ASCII),
)
_CLOCK = re.compile(
    r"(?:T|,? +)(?P<clock>\d\d?[:.]\d\d(?:[:.]\d\d)?|\d{6})(?P<fraction>[.,]\d{1,9})?"
    r" ?(?P<offset>Z|UTC|[-+]\d\d(?::?[0-5]\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_PLAIN_INSTANT = (
    r"^20[0-9]{2}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-5][0-9](\.[0-9]{1,6})?(Z|\+0[0-2]:00)$"
)


class Day(Kind):
    dtype = pl.Date()

    def read(self, cell: str, notation: Notation) -> date:
        try:
            day, clock = _day_and_clock(cell)
        except ValueError:
            message = gettext_noop(
                "“%(value)s” is not a day. Write it as 2026-03-29 or 29/03/2026."
            )
            raise Unreadable("not_a_day", message) from None
        # Spreadsheets and data frames save a day with the time 00:00.
        if clock is not None and clock.replace(tzinfo=None) != time.min:
            message = gettext_noop("“%(value)s” has a time of day. Write the day alone.")
            raise Unreadable("not_a_day", message)
        return day


class Instant(Kind):
    dtype = pl.Datetime("us", "UTC")

    def read(self, cell: str, notation: Notation) -> datetime:
        try:
            day, clock = _day_and_clock(cell)
        except ValueError:
            clock = None
        if clock is None:
            message = gettext_noop(
                "“%(value)s” is not a day with a time. Write it as 2026-03-29T14:30:00+02:00."
            )
            raise Unreadable("not_an_instant", message)
        moment = datetime.combine(day, clock)
        return (moment if clock.tzinfo else _in_rome(moment)).astimezone(UTC)

    def read_plain(self, cells: pl.Series, notation: Notation) -> pl.Series:
        cell = pl.first()
        plain = pl.when(cell.str.contains(_PLAIN_INSTANT)).then(cell)
        instants = plain.str.to_datetime(
            "%Y-%m-%dT%H:%M:%S%.f%#z", time_unit="us", time_zone="UTC", strict=False
        )
        return cells.to_frame().select(instants).to_series()


def _day_and_clock(cell: str) -> tuple[date, time | None]:
    match = next(filter(None, (form.match(cell) for form in _DAY_FORMS)), None)
    if match is None:
        raise ValueError(cell)
    day = date(int(match["y"]), int(match["m"]), int(match["d"]))
    rest = cell[match.end() :]
    clock = _clock(rest) if rest else None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise Unreadable(
            "out_of_range",
            gettext_noop("%(value)s is not between %(low)s and %(high)s."),
            low=EARLIEST_DAY.isoformat(),
            high=LATEST_DAY.isoformat(),
        )
    return day, clock


def _clock(text: str) -> time:
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError(text)
    digits = "".join(part.zfill(2) for part in re.split("[:.]", match["clock"]))
    if match["fraction"] and len(digits) < len("hhmmss"):
        raise ValueError(text)
    offset = (match["offset"] or "").upper().replace("UTC", "Z")
    return time.fromisoformat(digits + (match["fraction"] or "") + offset)


def _in_rome(moment: datetime) -> datetime:
    first, second = (moment.replace(tzinfo=ROME, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if first.timestamp() > second.timestamp():
        message = gettext_noop("%(value)s doesn't exist in Italy: the clocks skip that hour.")
        raise Unreadable("time_does_not_exist", message)
    message = gettext_noop("%(value)s comes twice in Italy. Add its offset, +02:00 or +01:00.")
    raise Unreadable("ambiguous_time", message)
