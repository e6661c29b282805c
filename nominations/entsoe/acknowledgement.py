"""The Acknowledgement of a Schedule: a verdict on the document, and on each series at fault."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from markets.common import entsoe
from markets.common.calendar import period_start
from markets.common.faults import Fault
from markets.common.models import Submission
from markets.common.quantities import Integers
from markets.common.tables.cells import shown
from markets.common.xml import Element, element
from nominations.entsoe.header import Header, SeriesName
from nominations.entsoe.schedule import Schedule

VERDICTS = {
    Submission.Status.ACCEPT: "A01",
    Submission.Status.REJECT: "A02",
    Submission.Status.PARTIAL: "A03",
}
SERIES_REJECTED, SERIES_IN_PART, TOO_LATE = "A20", "A21", "A57"
# ENTSO-E's reason for each of Congrua's codes. Any other is `999`.
REASONS = {
    "outside_interval": "A04",
    "bad_interval": "A04",
    "bad_instant": "A04",
    "bad_length": "A41",
    "not_a_number": "A42",
    "too_many_decimals": "A42",
    "out_of_range": "A42",
    "signed_quantity": "A46",
    "no_such_period": "A49",
    "older_revision": "A51",
    "bad_revision": "A51",
    "gate_closed": TOO_LATE,
    "gate_not_open": TOO_LATE,
    "no_title": "A64",
    "nominated_by_gme": "A64",
    "missing_value": "A69",
    "malformed_xml": "A94",
    "has_dtd": "A94",
    "unknown_document": "A94",
}
# Where the element tells more than the code.
_REASONS_AT = {
    ("unknown_keyword", "resolution"): "A41",
    ("unknown_keyword", "businessType"): "A62",
    ("missing_value", "position"): "A49",
}


def acknowledgement(
    schedule: Schedule, submission: Submission, late: Mapping[tuple[date, str], Integers]
) -> bytes:
    """`late` has the periods that came after their gate, by flow day and unit."""
    header = schedule.header
    reasons = [entsoe.reason(VERDICTS[Submission.Status(submission.status)])]
    return entsoe.acknowledgement(
        entsoe.participant(submission.operator, header.sender_eic),
        submission.received_at,
        [*reasons, *map(_reason, submission.faults)],
        [*_received(header), *_faulty(schedule, submission), *_late(schedule, late)],
    )


def _received(header: Header) -> Iterator[Element]:
    about = {
        "mRID": header.mrid,
        "revisionNumber": header.revision,
        "createdDateTime": header.created_at and entsoe.created(header.created_at).text,
    }
    return (element(f"received_MarketDocument.{name}", v) for name, v in about.items() if v)


def _faulty(schedule: Schedule, submission: Submission) -> Iterator[Element]:
    """The series that couldn't be read, and those of units that the sender may not nominate."""
    faults = list(schedule.unread)
    of_units = {
        fault.facts.get("unit") or fault.facts.get("value"): fault
        for fault in submission.faults
        if fault.column == "unit"
    }
    faults += [(s, of_units[shown(s.unit)]) for s in schedule.series if shown(s.unit) in of_units]
    for series, fault in faults:
        yield _rejected(series, entsoe.reason(SERIES_REJECTED), _reason(fault))


def _late(schedule: Schedule, late: Mapping[tuple[date, str], Integers]) -> Iterator[Element]:
    intervals: dict[SeriesName, list[Element]] = defaultdict(list)
    taken_in_part: set[SeriesName] = set()
    for day, stretches in schedule.stretches.items():
        for series, first, last in stretches:
            periods = late.get((day, series.unit), np.array([], np.int64))
            periods = periods[(first <= periods) & (periods <= last)]
            intervals[series] += _in_error(day, schedule.minutes_on(day), periods)
            if len(periods) <= last - first:
                taken_in_part.add(series)
    for series, in_error in intervals.items():
        if in_error:
            verdict = SERIES_IN_PART if series in taken_in_part else SERIES_REJECTED
            yield _rejected(series, in_error, entsoe.reason(verdict), entsoe.reason(TOO_LATE))


def _in_error(day: date, minutes: int, periods: Integers) -> Iterator[Element]:
    """One for each run of periods."""
    for run in np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1) if len(periods) else ():
        start, end = (period_start(day, int(n), minutes) for n in (run[0], run[-1] + 1))
        interval = entsoe.interval("timeInterval", start, end)
        yield element("InError_Period", interval, entsoe.reason(TOO_LATE))


def _rejected(series: SeriesName, *content: object) -> Element:
    names = element("mRID", series.mrid), element("version", series.version)
    return element("Rejected_TimeSeries", names, *content)


def _reason(fault: Fault) -> Element:
    code = _REASONS_AT.get((fault.code, fault.column or "")) or REASONS.get(fault.code)
    return entsoe.reason(code or entsoe.OTHER_REASON, f"{fault.code}: {fault.describe()}")
