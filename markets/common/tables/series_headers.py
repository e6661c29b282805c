"""The headers that only a series has: its helpers, and columns per period, time or unit."""

import re

from markets.common.calendar import QUARTER_MINUTES
from markets.common.faults import gettext_noop
from markets.common.tables.aliases import (
    COMMON_HEADERS,
    ENERGY_HEADERS,
    HELPER_HEADERS,
    POWER_HEADERS,
    QUARTER_HEADERS,
    VALUE_HEADERS,
)
from markets.common.tables.cells import with_point
from markets.common.tables.columns import Column
from markets.common.tables.header import Header, Helper
from markets.common.tables.layout import DAY, PERIOD, Layout
from markets.common.tables.measures import HOUR_MINUTES, Measure, split_measure
from markets.common.tables.moments import is_a_time
from markets.common.tables.numeric import Number
from markets.common.tables.spelling import LONGEST_HEADER, bare, is_total

LAST_HOUR = 25
QUARTERS_IN_HOUR = HOUR_MINUTES // QUARTER_MINUTES

_PERIOD_HEADER = re.compile(
    r"(?:(?:h|hour|ora)[ _]?(?P<of_hour>[0-9]{1,2})[ _.-]?q(?P<quarter>[1-4])"
    r"|(?:(?P<hours>h|he|hour|ora)|(?P<quarters>q|qh|quarter|quarto)|p|period|periodo)?"
    r"[ _]?(?P<number>[0-9]{1,4})(?:[.,]0)?)"
    r"(?:[ _]?[(\[]?(?P<measure>[mk]wh?)[)\]]?)?",
    re.IGNORECASE,
)
_A_DAY = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}")
_HELPERS = {bare(name): helper for helper, names in HELPER_HEADERS.items() for name in names}
_QUARTERS = {bare(name) for name in QUARTER_HEADERS}
_VALUES: dict[str, Measure | None] = {
    **dict.fromkeys(map(bare, VALUE_HEADERS)),
    **{bare(name + each): each for name in ("", *VALUE_HEADERS) for each in Measure},
    **{bare(name + each): each for name in ENERGY_HEADERS for each in Measure if each.is_energy},
}
_DID_YOU_MEAN = gettext_noop("This column is unknown. Did you mean %(nearest)s?")


def match_series(header: Header, layout: Layout) -> None:
    """Takes what it can of the columns that the layout itself doesn't know."""
    if layout.series:
        _match_helpers(header, layout)
    if not layout.wide or layout.wide in header.columns:
        return
    # Beside a column of times, numbers head units, unless the units have a column of their own.
    if PERIOD not in header.columns and not may_be_turned(header, layout):
        _match_periods(header, layout)
        if header.row is not None:
            _find_garbled_periods(header)
        if layout.series and not header.periods:
            _match_times(header)
    if layout.series and not header.spread:
        _match_bare_value(header, layout[layout.wide])


def may_be_turned(header: Header, layout: Layout) -> bool:
    named = {*header.columns, *header.misspelt}
    if not layout.turned_by or header.spread or named & {layout.turned_by, layout.wide, "unit"}:
        return False
    has_time = PERIOD in named or header.helpers.keys() - {Helper.MINUTES, Helper.MEASURE}
    return bool(has_time) or _only_days_tell_time(header)


def turn(header: Header, layout: Layout) -> None:
    """Every column that is left heads a unit, but for totals and other tables' columns."""
    first_place: dict[str, int] = {}
    others = []
    for place in header.unknown:
        code, measure = split_measure(header.cells[place][:LONGEST_HEADER])
        if is_total(code) or bare(code) in COMMON_HEADERS or code in layout.written:
            others.append(place)
        elif first_place.setdefault(code, place) != place:
            header.object_to_repeat(place, first_place[code])
        else:
            header.codes[place] = code
            _name_measure(header, place, measure)
    header.unknown, header.is_provisional = others, True


def names_utc(header: Header, place: int) -> bool:
    return bare(header.cells[place]).endswith("utc")


def unread_clocks(header: Header) -> list[int]:
    """The places of the ignored columns that are headed as times."""
    names = {p: bare(header.cells[p][:LONGEST_HEADER]).removesuffix("utc") for p in header.unknown}
    clocks = (Helper.START, Helper.END, Helper.HOUR, Helper.DATE)
    return [place for place, name in names.items() if _HELPERS.get(name) in clocks]


def _only_days_tell_time(header: Header) -> bool:
    """A column of days may hold times too, unless the other headers are the periods."""
    labels = (with_point(header.cells[place][:LONGEST_HEADER]) for place in header.unknown)
    periods = (label for label in labels if _PERIOD_HEADER.fullmatch(label) or is_a_time(label))
    return DAY in header.columns and len(list(periods)) < 2


def _match_helpers(header: Header, layout: Layout) -> None:
    if PERIOD in header.columns and bare(header.cells[header.columns[PERIOD]]) in _QUARTERS:
        header.period_minutes = QUARTER_MINUTES
    # A period's number needs no clock time, so exports that show both are read by the number.
    needless = (Helper.START, Helper.END) if PERIOD in header.columns else ()
    others = []
    for place in header.unknown:
        label, measure = split_measure(header.cells[place][:LONGEST_HEADER])
        helper = _HELPERS.get(bare(label).removesuffix("utc"))
        # Hours are those of the Italian day.
        is_foreign = helper is Helper.HOUR and names_utc(header, place)
        if helper is None or helper in needless or is_foreign or label in layout.written:
            others.append(place)
        elif header.helpers.setdefault(helper, place) != place:
            header.object_to_repeat(place, header.helpers[helper])
        else:
            _name_measure(header, place, measure)
    header.unknown = others


def _match_periods(header: Header, layout: Layout) -> None:
    kind, others = layout[PERIOD].kind, []
    for place in header.unknown:
        match = _PERIOD_HEADER.fullmatch(with_point(header.cells[place]))
        if match is None or (not layout.series and _needs_a_series(match)):
            others.append(place)
            continue
        number, minutes = _numbered(match)
        low, high = (kind.low, kind.high) if isinstance(kind, Number) else (number, number)
        if minutes == HOUR_MINUTES:
            low, high = 1, LAST_HOUR
        if number in header.periods:
            header.object_to_repeat(place, header.periods[number])
        elif not low <= number <= high:
            message = gettext_noop("Periods are numbered from %(low)s to %(high)s.")
            header.object_to(place, "no_such_period", message, low=low, high=high)
        elif header.periods and (minutes == HOUR_MINUTES) != (
            header.period_minutes == HOUR_MINUTES
        ):
            _object_to_mixture(header, layout, place)
        if not header.periods or not header.period_minutes:
            header.period_minutes = minutes
        header.periods.setdefault(number, place)
        _name_measure(header, place, _VALUES.get((match["measure"] or "").lower()))
    header.unknown = others


def _needs_a_series(match: re.Match[str]) -> bool:
    """A layout that is only wide knows no length of a period, so it can't place an hour."""
    return bool(match["hours"] or match["of_hour"] or (match["measure"] or "mw").lower() != "mw")


def _numbered(match: re.Match[str]) -> tuple[int, int | None]:
    """The number in a header, and the minutes of what it counts, if it says so."""
    if match["of_hour"]:
        before = (int(match["of_hour"]) - 1) * QUARTERS_IN_HOUR
        return before + int(match["quarter"]), QUARTER_MINUTES
    minutes = HOUR_MINUTES if match["hours"] else QUARTER_MINUTES if match["quarters"] else None
    return int(match["number"]), minutes


def _object_to_mixture(header: Header, layout: Layout, place: int) -> None:
    if layout.series and layout.series.minutes != HOUR_MINUTES:
        message = gettext_noop("Of this column and %(other)s, one is an hour and one is not.")
        first = header.label(min(header.periods.values()))
        header.object_to(place, "mixed_periods", message, other=first)


def _find_garbled_periods(header: Header) -> None:
    """A stranger in the very place of a missing period is that period, not a column to ignore."""
    taken = {*header.places, -1}
    for period, place in header.periods.items():
        one_is_skipped = period - 1 not in header.periods and (
            period == 2 or period - 2 in header.periods
        )
        if one_is_skipped and place - 1 not in taken:
            header.object_to(place - 1, "misspelt_column", _DID_YOU_MEAN, nearest=period - 1)


def _match_times(header: Header) -> None:
    labels = {p: split_measure(header.cells[p][:LONGEST_HEADER]) for p in header.unknown}
    timed = [place for place, (label, _) in labels.items() if is_a_time(label)]
    if not timed:
        return
    for place, (label, measure) in labels.items():
        # Among instants, a spreadsheet shows midnight as its day. A stranger between two times is
        # a garbled one, and is refused when the times are read.
        is_between = timed[0] < place < timed[-1] and not is_total(label)
        if is_between or place in (timed[0], timed[-1]) or _A_DAY.fullmatch(label):
            header.times[place] = label
            _name_measure(header, place, measure)
    header.unknown = [place for place in header.unknown if place not in header.times]


def _match_bare_value(header: Header, column: Column) -> None:
    name, others = column.name, []
    for place in header.unknown:
        word = bare(header.cells[place][:LONGEST_HEADER])
        if word not in _VALUES or "/" in header.cells[place]:
            others.append(place)
        elif header.columns.setdefault(name, place) != place:
            header.object_to_repeat(place, header.columns[name])
        else:
            is_power = column.is_in_wh and word in POWER_HEADERS
            _name_measure(header, place, Measure.MW if is_power else _VALUES[word])
    header.unknown = others


def _name_measure(header: Header, place: int, measure: Measure | None) -> None:
    if measure:
        header.measures[place] = measure
