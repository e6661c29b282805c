"""From a Schedule document to the rows of a table of nominations."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from re import fullmatch
from typing import NamedTuple

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, flow_day, period_at
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.series import MAX_DAYS
from markets.common.tables import Records, Upload, limits
from markets.common.xml import Node, read_xml, refusal_at
from markets.registry.queries.eics import units_by_eic
from markets.timetable.queries import rulebook_on

ROOT = "Schedule_MarketDocument"
PRODUCTION, CONSUMPTION = "A01", "A04"
# Wind and solar generation are production too.
SIGNS = {PRODUCTION: 1, "A93": 1, "A94": 1, CONSUMPTION: -1}
FIXED_BLOCKS, VARIABLE_BLOCKS = "A01", "A03"
RESOLUTIONS = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}


class Point(NamedTuple):
    mw: Decimal
    line: int


class Span(NamedTuple):
    """A `Period` element, with the point that holds in each of its steps."""

    unit: str
    sign: int
    start: datetime
    minutes: int
    points: list[Point]
    line: int


class Schedule:
    """`header` fills as it is read, so that even a refused document can be named in the answer."""

    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        self.header: dict[str, Node] = {}
        self._minutes_on = cache(lambda day: rulebook_on(day).rules.nominations.minutes)

    def records(self) -> Records:
        """A unit's production and consumption in one period are netted."""
        cells: dict[tuple[date, str, int], tuple[Decimal, int, int]] = {}
        for span in self._spans():
            for day, period, point in self._periods(span):
                sum_mw, signs, _ = cells.get((day, span.unit, period), (Decimal(0), None, 0))
                if signs not in (None, -span.sign):
                    message = gettext_noop("Period %(period)s of %(unit)s is given twice.")
                    facts: dict[str, str | int] = {"period": period, "unit": span.unit}
                    raise Refused(Fault("duplicate", message, facts, point.line, "Point"))
                mw = sum_mw + span.sign * point.mw
                cells[day, span.unit, period] = mw, span.sign + (signs or 0), point.line
        rows = [
            {"day": day, "unit": unit, "period": period, "nomination_mw": mw}
            for (day, unit, period), (mw, _, _) in cells.items()
        ]
        return Records(rows, self.upload.name, lines=[line for *_, line in cells.values()])

    def _spans(self) -> list[Span]:
        """A few points can stand for very many rows, so these are counted before any is made."""
        root, children = read_xml(self.upload.content)
        if root.name != ROOT:
            message = gettext_noop("The document is not a %(expected)s.")
            raise refusal_at(root, "unknown_document", message, expected=ROOT)
        unit_of, spans, rows = units_by_eic(), [], 0
        for child in children:
            if child.name != "TimeSeries":
                self.header.setdefault(child.name, child)
                continue
            for span in _spans_of(child, unit_of):
                rows += len(span.points) * span.minutes // self._minutes_on(flow_day(span.start))
                limits.check_rows(rows)
                spans.append(span)
        return spans

    def _periods(self, span: Span) -> Iterator[tuple[date, int, Point]]:
        """The point that holds in each nomination period."""
        at = span.start
        for point in span.points:
            end = at + timedelta(minutes=span.minutes)
            while at < end:
                length = self._minutes_on(flow_day(at))
                if length > span.minutes:
                    message = gettext_noop("That day's periods last %(minutes)s minutes.")
                    fault = Fault("bad_length", message, {"minutes": length}, span.line, "Period")
                    raise Refused(fault)
                yield flow_day(at), period_at(at, length), point
                at += timedelta(minutes=length)


def _spans_of(series: Node, unit_of: Mapping[str, str]) -> Iterator[Span]:
    named = series.need("marketEvaluationPoint.mRID").text
    unit, sign = unit_of.get(named, named), SIGNS[_one_of(series, "businessType", *SIGNS)]
    _one_of(series, "measurement_Unit.name", "MAW")
    curve = FIXED_BLOCKS
    if series.find("curveType"):
        curve = _one_of(series, "curveType", FIXED_BLOCKS, VARIABLE_BLOCKS)
    for span in series.all("Period") or [series.need("Period")]:
        minutes = RESOLUTIONS[_one_of(span, "resolution", *RESOLUTIONS)]
        start, count = _extent(span.need("timeInterval"), minutes)
        yield Span(unit, sign, start, minutes, list(_held(span, count, curve)), span.line)


def _one_of(parent: Node, name: str, *codes: str) -> str:
    node = parent.need(name)
    if node.text not in codes:
        message = gettext_noop("It must be one of %(codes)s.")
        raise refusal_at(node, "unknown_keyword", message, codes=", ".join(codes))
    return node.text


def _extent(interval: Node, minutes: int) -> tuple[datetime, int]:
    """Its start, and how many points it spans."""
    start, end = (_instant(interval.need(name)) for name in ("start", "end"))
    is_aligned = not any(at.timestamp() % (60 * minutes) for at in (start, end))
    if not (is_aligned and start < end <= start + timedelta(MAX_DAYS)):
        message = gettext_noop(
            "It must span whole steps of its resolution, and %(days)s days at most."
        )
        raise refusal_at(interval, "bad_interval", message, days=MAX_DAYS)
    return start, (end - start) // timedelta(minutes=minutes)


def _instant(node: Node) -> datetime:
    try:
        instant = datetime.fromisoformat(node.text)
        if instant.tzinfo and EARLIEST_DAY < instant.date() < LATEST_DAY:
            return instant
    except ValueError:
        pass
    message = gettext_noop("Give an instant in UTC, as 2026-03-09T23:00Z.")
    raise refusal_at(node, "bad_instant", message)


def _held(span: Node, count: int, curve: str) -> Iterator[Point]:
    """Under A03 a point holds until the next. Under A01 every position has its own."""
    points: dict[int, Point] = {}
    for point in span.all("Point"):
        text = point.need("position").text
        position = int(text) if fullmatch("[0-9]{1,6}", text) else 0
        if not 1 <= position <= count or position in points:
            message = gettext_noop("Positions run from 1 to %(count)s, each given once.")
            raise refusal_at(point, "no_such_period", message, count=count)
        points[position] = Point(_quantity(point.need("quantity")), point.line)
    for position in range(1, count + 1):
        if position in points:
            held = points[position]
        elif curve == FIXED_BLOCKS or position == 1:
            message = gettext_noop("Position %(position)s is missing.")
            raise refusal_at(span, "missing_value", message, position=position)
        yield held


def _quantity(node: Node) -> Decimal:
    if not fullmatch(r"[+-]?([0-9]{1,12}(\.[0-9]{0,15})?|\.[0-9]{1,15})", node.text):
        raise refusal_at(node, "not_a_number", gettext_noop("Give MW, with a decimal point."))
    return Decimal(node.text)
