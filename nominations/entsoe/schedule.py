"""From a Schedule document to the rows of a table of nominations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from itertools import groupby
from operator import itemgetter
from re import fullmatch
from typing import NamedTuple

from markets.common import entsoe
from markets.common.calendar import flow_day, period_at
from markets.common.faults import FAULTS_IN_FULL, Fault, Refused, gettext_noop
from markets.common.series import MAX_DAYS
from markets.common.tables import Records, Upload, limits
from markets.common.tables.cells import Unreadable
from markets.common.tables.notation import Notation
from markets.common.xml import Node, read_xml, refusal_at
from markets.registry.queries.eics import units_by_eic
from markets.timetable.queries import rulebook_on
from nominations.entsoe.header import ID_LENGTH, Header, SeriesName, Stretch, ends_of, version_of
from nominations.services.validity import NOMINATIONS

ROOT = "Schedule_MarketDocument"
PRODUCTION, CONSUMPTION = "A01", "A04"
# Wind and solar generation are production too.
SIGNS = {PRODUCTION: 1, "A93": 1, "A94": 1, CONSUMPTION: -1}
FIXED_BLOCKS, VARIABLE_BLOCKS = "A01", "A03"
RESOLUTIONS = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}

# By flow day, unit and period: the MW so far, the sum of their signs, and the last point's line.
_Cells = dict[tuple[date, str, int], tuple[Decimal, int, int]]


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
    """It fills as it is read, so that even a refused document can be named in the answer."""

    def __init__(self, upload: Upload) -> None:
        self.upload = upload
        self.header = Header()
        self.series: list[SeriesName] = []
        # The series that are at fault in themselves, each with its first fault.
        self.unread: list[tuple[SeriesName, Fault]] = []
        self.stretches: dict[date, list[Stretch]] = defaultdict(list)
        self.minutes_on = cache(lambda day: rulebook_on(day).rules.nominations.minutes)

    def records(self) -> Records:
        """A unit's production and consumption in one period are netted."""
        spans, cells = self._spans(), _Cells()
        self.header.check()
        interval = self.header.interval()
        for series, own in spans:
            with self._reading(series):
                for span in own:
                    _require_within(span, interval)
                    self._add(series, span, cells)
        if self.unread:
            raise Refused(fault for _, fault in self.unread)
        rows = [
            {"day": day, "unit": unit, "period": period, "nomination_mw": mw}
            for (day, unit, period), (mw, _, _) in cells.items()
        ]
        return Records(rows, self.upload.name, lines=[line for *_, line in cells.values()])

    def _spans(self) -> list[tuple[SeriesName, list[Span]]]:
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
            series, own = _name_of(child, unit_of), []
            self.series.append(series)
            with self._reading(series):
                for span in _spans_of(child, series.unit):
                    minutes = self.minutes_on(flow_day(span.start))
                    rows += len(span.points) * span.minutes // minutes
                    limits.check_rows(rows)
                    own.append(span)
                spans.append((series, own))
        return spans

    @contextmanager
    def _reading(self, series: SeriesName) -> Iterator[None]:
        """A fault on a line is this series', and leaves the others to be read for theirs."""
        try:
            yield
        except Refused as refusal:
            if refusal.faults[0].row is None:
                raise
            self.unread.append((series, refusal.faults[0]))
            if len(self.unread) == FAULTS_IN_FULL:
                raise Refused(fault for _, fault in self.unread) from None

    def _add(self, series: SeriesName, span: Span, cells: _Cells) -> None:
        for day, of_day in groupby(self._periods(span), itemgetter(0)):
            periods = []
            for _, period, point in of_day:
                sum_mw, signs, _ = cells.get((day, span.unit, period), (Decimal(0), None, 0))
                if signs not in (None, -span.sign):
                    message = gettext_noop("Period %(period)s of %(unit)s is given twice.")
                    facts: dict[str, str | int] = {"period": period, "unit": span.unit}
                    raise Refused(Fault("duplicate", message, facts, point.line, "Point"))
                mw = sum_mw + span.sign * point.mw
                cells[day, span.unit, period] = mw, span.sign + (signs or 0), point.line
                periods.append(period)
            self.stretches[day].append(Stretch(series, periods[0], periods[-1]))

    def _periods(self, span: Span) -> Iterator[tuple[date, int, Point]]:
        """The point that holds in each nomination period."""
        at = span.start
        for point in span.points:
            end = at + timedelta(minutes=span.minutes)
            while at < end:
                length = self.minutes_on(flow_day(at))
                if length > span.minutes:
                    message = gettext_noop("That day's periods last %(minutes)s minutes.")
                    fault = Fault("bad_length", message, {"minutes": length}, span.line, "Period")
                    raise Refused(fault)
                yield flow_day(at), period_at(at, length), point
                at += timedelta(minutes=length)


def _name_of(series: Node, unit_of: Mapping[str, str]) -> SeriesName:
    """It refuses nothing, since a faulty series needs its name most."""
    texts = {child.name: child.text for child in reversed(series.children)}
    point, business = texts.get("marketEvaluationPoint.mRID", ""), texts.get("businessType", "")
    mrid = texts.get("mRID") or f"{point}-{business}"
    version = version_of(texts.get("version")) or 1
    return SeriesName(mrid[:ID_LENGTH], version, business, unit_of.get(point, point), point)


def _spans_of(series: Node, unit: str) -> Iterator[Span]:
    series.need("marketEvaluationPoint.mRID")
    sign = SIGNS[_one_of(series, "businessType", *SIGNS)]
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
    start, end = ends_of(interval)
    is_aligned = not any(at.timestamp() % (60 * minutes) for at in (start, end))
    if not (is_aligned and start < end <= start + timedelta(MAX_DAYS)):
        message = gettext_noop(
            "It must span whole steps of its resolution, and %(days)s days at most."
        )
        raise refusal_at(interval, "bad_interval", message, days=MAX_DAYS)
    return start, (end - start) // timedelta(minutes=minutes)


def _require_within(span: Span, interval: tuple[datetime, datetime] | None) -> None:
    """A slip in a date would otherwise overwrite another day."""
    end = span.start + timedelta(minutes=span.minutes * len(span.points))
    if interval and not (interval[0] <= span.start and end <= interval[1]):
        message = gettext_noop("It lies outside the document's interval, %(start)s to %(end)s.")
        start, end = interval
        facts = {"start": entsoe.minute_text(start), "end": entsoe.minute_text(end)}
        raise Refused(Fault("outside_interval", message, facts, span.line, "Period"))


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
            facts = {"position": position}
            raise Refused(Fault("missing_value", message, facts, span.line, "position"))
        yield held


def _quantity(node: Node) -> Decimal:
    if not fullmatch(r"[+-]?([0-9]{1,12}(\.[0-9]{0,15})?|\.[0-9]{1,15})", node.text):
        raise refusal_at(node, "not_a_number", gettext_noop("Give MW, with a decimal point."))
    if (mw := Decimal(node.text)) < 0:
        message = gettext_noop(
            "A quantity has no sign. Give a withdrawal in a series of businessType A04."
        )
        raise refusal_at(node, "signed_quantity", message)
    try:
        _require_whole_kw(node.text)
    except Unreadable as objection:
        raise Refused(objection.fault(node.text, node.line, node.name)) from None
    return mw


@lru_cache(maxsize=4096)
def _require_whole_kw(mw: str) -> None:
    """The table would find this too, but could no longer tell in which series."""
    NOMINATIONS["nomination_mw"].kind.read(mw, Notation(grouped=False))
