"""Settles what a header leaves open, by the cells under it: `Ora` may hold `11` or `10:15`."""

import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.tables.cells import PLACE
from markets.common.tables.header import Header, Helper
from markets.common.tables.layout import DAY, MINUTES, PERIOD, Layout
from markets.common.tables.measures import HOUR_MINUTES
from markets.common.tables.series_headers import LAST_HOUR, unread_clocks
from markets.common.tables.shaping import unpivot
from markets.common.tables.sheet import at

_CLOCK = r"[0-9]:[0-5][0-9]"
# `7.00` is the seventh hour, as a spreadsheet may save it. `7.15` can only be a time.
_DOTTED_CLOCK = r"^\s*[0-9]{1,2}\.(?:15|30|45)\b"
_TIME_OF_DAY = r"[T ]\s*(?:[0-9]?[0-9][:.](?:[1-5][0-9]|0[1-9])|(?:0?[1-9]|[12][0-9])[:.]00)"
_AFTER_THE_FIRST_HOUR = r"^\s*(?:0?[1-9]|[12][0-9]):"
_WHOLE_NUMBER = r"^\D?([0-9]{1,2})(?:\D0+)?\s*$"
_ON_THE_HOUR = r"^(?:[^:]*[T ])?([0-9]{1,2}):00"
_MAY_BE_A_NUMBER = r"^[^\p{L}]*[0-9]|\x00(?:formula|object|error)"


def settle_roles(header: Header, cells: pl.DataFrame, layout: Layout) -> None:
    """Leaves a series one way to tell the time, or else adds what it lacks to the header."""

    def holds(place: int | None, pattern: str) -> bool:
        return place is not None and cells[at(place)].str.contains(pattern).any()

    columns, helpers = header.columns, header.helpers
    # The first row tells, which spares a clean file a search through all its periods.
    if PERIOD in columns and ":" in (cells[at(columns[PERIOD])].first() or ""):  # type: ignore[operator]
        header.ignore(Helper.HOUR)
        helpers[Helper.START], header.period_minutes = columns.pop(PERIOD), None
    if header.periods or header.times:
        header.ignore(Helper.START, Helper.END, *([Helper.HOUR] if header.times else []))
    is_numbered = PERIOD in columns or bool(header.periods)

    if holds(helpers.get(Helper.HOUR), f"{_CLOCK}|{_DOTTED_CLOCK}"):
        if not is_numbered and Helper.START not in helpers:
            helpers[Helper.START] = helpers.pop(Helper.HOUR)
        elif not _has_quarters_of_hours(header, cells):
            header.ignore(Helper.HOUR)

    if Helper.START in helpers and Helper.HOUR in helpers and Helper.DATE not in helpers:
        helpers[Helper.DATE] = helpers.pop(Helper.START)
    has_start = is_numbered or bool(header.times) or Helper.START in helpers
    has_time = has_start or bool(helpers.keys() & {Helper.HOUR, Helper.END})
    if holds(helpers.get(Helper.DATE), _TIME_OF_DAY) or not has_time:
        if not has_start and Helper.DATE in helpers:
            helpers[Helper.START] = helpers.pop(Helper.DATE)
    elif Helper.DATE in helpers and layout.has(DAY) and DAY not in columns:
        columns[DAY] = helpers.pop(Helper.DATE)
    header.ignore(Helper.DATE)

    if not has_time and Helper.START not in helpers:
        if holds(columns.get(DAY), _TIME_OF_DAY):
            helpers[Helper.START] = columns.pop(DAY)
        elif layout[PERIOD].required and PERIOD not in header.misspelt:
            header.lacks(PERIOD)
    if Helper.START in helpers:
        header.ignore(Helper.HOUR)
    elif Helper.HOUR in helpers:
        header.ignore(Helper.END)
    if _numbers_count_hours(header, cells):
        header.period_minutes = HOUR_MINUTES
    _ignore_columns_of_words(header, cells, layout)


def _numbers_count_hours(header: Header, cells: pl.DataFrame) -> bool:
    """Periods 1, 2, 3 beside the times 00:00, 01:00, 02:00 are not the first quarter-hours."""
    tells_length = header.period_minutes or MINUTES in header.columns
    if (
        PERIOD not in header.columns
        or tells_length
        or {Helper.MINUTES, Helper.HOUR} & {*header.helpers}
    ):
        return False
    for place in unread_clocks(header):
        if at(place) not in cells:
            continue
        pairs = cells.select(period=at(header.columns[PERIOD]), hour=at(place)).unique()
        pairs = pairs.select(
            pl.col("period").str.extract(_WHOLE_NUMBER).cast(pl.Int64),
            pl.col("hour").str.extract(_ON_THE_HOUR).cast(pl.Int64),
        )
        periods, hours = pairs["period"].n_unique(), pairs["hour"].n_unique()
        # A time may be an end, in UTC, or after a change of the clocks, which also repeats one.
        lags = (pairs["period"] - pairs["hour"]) % 24
        agree = (lags <= min(hours, 3)) & (pairs["period"] <= LAST_HOUR)
        if agree.fill_null(False).all() and 1 < hours >= min(periods, 24):
            return True
    return False


def _has_quarters_of_hours(header: Header, cells: pl.DataFrame) -> bool:
    """`Quarto` 1 to 4 beside `Ora` 10:00 must not pass for the day's first four periods."""
    if header.period_minutes != QUARTER_MINUTES:
        return False
    if PERIOD in header.columns:
        beyond_four = cells[at(header.columns[PERIOD])].str.contains("[5-9]|[1-9][0-9]").any()
    else:
        beyond_four = max(header.periods) > 4
    hours = cells[at(header.helpers[Helper.HOUR])]
    return not beyond_four and hours.str.contains(_AFTER_THE_FIRST_HOUR).any()


def _ignore_columns_of_words(header: Header, cells: pl.DataFrame, layout: Layout) -> None:
    """In a turned table, a column with remarks and no number is no unit's."""
    if not header.codes:
        return
    filled = unpivot(cells, header, keep_empty=False)
    with_numbers = filled.filter(pl.col("cell").str.contains(_MAY_BE_A_NUMBER))
    for place in sorted({*filled[PLACE].unique()} - {*with_numbers[PLACE].unique()}):
        del header.codes[place]
        header.unknown.append(place)
    if not header.codes:
        for name in filter(None, (layout.turned_by, layout.wide)):
            header.lacks(name)
