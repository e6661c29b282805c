"""Reads the time of a series' row: `10:15`, `10:15-10:30`, `27/10/2026 10:15`, an ISO instant.

Instants are whole minutes since 1970 here, so that a column of them is plain integers.
"""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from markets.common.calendar import QUARTER_MINUTES, ROME, flow_day, local_instant
from markets.common.faults import gettext_noop
from markets.common.tables.cells import Unreadable, require_text, with_point
from markets.common.tables.notation import Notation
from markets.common.tables.temporal import Day

DAY_MINUTES = 24 * 60

_LONGEST = 80
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|20\d{6}"
_MOMENT = re.compile(
    rf"(?:(?P<day>{_DAY})(?P<joint>T|,? +)?)?"
    r"(?:(?P<hour>\d\d?)(?(day)[:.]?|[:.])(?P<minute>[0-5]\d)"
    r"(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d{1,9})?))?(?: ?(?P<half>[AP])M)?"
    r" ?(?P<offset>Z|UTC|CES?T|[-+][01]\d(?::?[0-5]\d)?)?)?",
    re.ASCII | re.IGNORECASE,
)
_BETWEEN = re.compile(r" ?[-–—/] ?")
_NAMED_OFFSETS = {"Z": 0, "UTC": 0, "CET": 60, "CEST": 120}
# Not that of an instant, as in `saved at 10:15 UTC`, nor of Italy's own `UTC+1`.
_UTC = re.compile(r"(?<![0-9] )\b(?:UTC|GMT)\b(?! ?\+ ?0?[12])", re.IGNORECASE)
# How a workbook gives the time 24:00.
_A_DAY_ON = str(timedelta(days=1))


class Moment(NamedTuple):
    """`minute` counts from midnight, up to 24:00. `offset` is from UTC, in minutes."""

    day: date | None
    minute: int
    offset: int | None


def is_a_time(header: str) -> bool:
    """Whether it has the looks of one. It may still be `25:00`."""
    return any(match["hour"] for match in _matches(header))


def mentions_utc(cells: Iterable[str]) -> bool:
    return any(_UTC.search(cell) for cell in cells)


def read_times(cell: str) -> list[Moment]:
    """One moment, or the start and the end of a range. Raises `Unreadable`."""
    require_text(cell)
    if not (matches := _matches(cell)):
        raise _not_a_time()
    return [_moment(match) for match in matches]


def instants(moment: Moment, day: date) -> tuple[int, int]:
    """By summer and by winter time, which differ only where the clocks change.

    In the hour that repeats the first is the earlier. In the one that is skipped it is the later.
    """
    wall = datetime.combine(moment.day or day, time.min) + timedelta(minutes=moment.minute)
    if moment.offset is not None:
        instant = _minutes(wall.replace(tzinfo=UTC)) - moment.offset
        return instant, instant
    return _minutes(wall.replace(tzinfo=ROME)), _minutes(wall.replace(tzinfo=ROME, fold=1))


def day_at(instant: int) -> date:
    return flow_day(datetime.fromtimestamp(instant * 60, UTC))


def day_start(day: date) -> int:
    return _minutes(local_instant(day))


def _minutes(moment: datetime) -> int:
    return int(moment.timestamp()) // 60


def _matches(cell: str) -> list[re.Match[str]]:
    cell = "24:00" if cell == _A_DAY_ON else with_point(cell)
    if not cell[:1].isdigit() or len(cell) > _LONGEST:
        return []
    if (whole := _MOMENT.fullmatch(cell)) and not _may_be_a_range(whole):
        return [whole]
    for dash in _BETWEEN.finditer(cell):
        start, end = _MOMENT.fullmatch(cell[: dash.start()]), _MOMENT.fullmatch(cell[dash.end() :])
        if start and end and start["hour"] and end["hour"]:
            return [start, end]
    return []


def _may_be_a_range(match: re.Match[str]) -> bool:
    """`10:15-10:30` doesn't lie ten and a half hours west of Greenwich. A program's instant may."""
    is_a_programs = match["day"] and (match["second"] or match["joint"] == "T")
    return (match["offset"] or "").startswith("-") and not is_a_programs


def _moment(match: re.Match[str]) -> Moment:
    day = Day().read(match["day"], Notation()) if match["day"] else None
    # Spreadsheets save midnight as the day alone.
    hour = int(match["hour"] or 0)
    if match["half"]:
        if not 1 <= hour <= 12:
            raise _not_a_time()
        hour = hour % 12 + (12 if match["half"].upper() == "P" else 0)
    # A spreadsheet that adds quarter-hours up drifts by a fraction of a second.
    second = round(float((match["second"] or "0").replace(",", ".")))
    minute, seconds_over = divmod(hour * 3600 + int(match["minute"] or 0) * 60 + second, 60)
    offset = _offset(match["offset"])
    if minute > DAY_MINUTES:
        raise _not_a_time()
    if seconds_over or minute % QUARTER_MINUTES or (offset or 0) % QUARTER_MINUTES:
        message = gettext_noop("%(value)s is not on a quarter-hour.")
        raise Unreadable("not_on_a_quarter", message)
    return Moment(day, minute, offset)


def _offset(written: str | None) -> int | None:
    if not written:
        return None
    if written.upper() in _NAMED_OFFSETS:
        return _NAMED_OFFSETS[written.upper()]
    minutes = int(written[1:3]) * 60 + int(written[3:].lstrip(":") or 0)
    return -minutes if written[0] == "-" else minutes


def _not_a_time() -> Unreadable:
    message = gettext_noop(
        "“%(value)s” is not a time. Write it as 10:15, 10:15-10:30 or 2026-03-29 10:15."
    )
    return Unreadable("not_a_time", message)
