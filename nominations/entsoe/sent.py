"""The names under which an operator sent a day's nominations, for the reports to repeat."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from functools import cache
from typing import NamedTuple

import numpy as np

from markets.common import entsoe
from markets.common.quantities import Flags
from nominations.entsoe.header import SeriesName
from nominations.entsoe.schedule import SIGNS
from nominations.models import ScheduleRevision
from nominations.queries.results import checks_of


class Sent(NamedTuple):
    series: SeriesName
    document: ScheduleRevision
    # The periods of the day that a report gives under this name.
    periods: Flags


class SentSchedules:
    """Those that a check has read: the results say nothing of a later one."""

    def __init__(self, operator: str, day: date, period_count: int) -> None:
        own = ScheduleRevision.objects.filter(operator=operator).order_by("id")
        self._checks = list(checks_of(day).order_by("at"))
        documents = []
        # A correction reads no document that its gate did not.
        if read_at := [check.at for check in self._checks if not check.corrects_id]:
            read = own.filter(day=day, submission__received_at__lt=read_at[-1])
            documents = list(read.select_related("submission"))
        self.latest = documents[-1] if documents else None
        newest = self.latest or own.only("sender_eic").last()
        self.party = entsoe.participant(operator or "STAFF", newest.sender_eic if newest else "")
        self._by_side: dict[tuple[str, int], dict[tuple[str, str], Sent]] = defaultdict(dict)
        self._period_count = period_count
        self._stale_after = cache(self._find_stale)
        for document in documents:
            for *name, first, last in document.stretch_data:
                self._add(document, SeriesName(*name), slice(first - 1, last))

    def of(self, unit: str, sign: int) -> Iterator[Sent]:
        """The series of a unit's injection or withdrawal. Periods that none gave go to the last."""
        sent = [each for each in self._by_side[unit, sign].values() if each.periods.any()]
        if sent:
            yield from sent[:-1]
            others = np.zeros(self._period_count, np.bool_)
            for each in sent[:-1]:
                others |= each.periods
            yield sent[-1]._replace(periods=~others)

    def first_unchecked(self, sent: Sent) -> int | None:
        """A gate's check reads one period, so the later ones may still show an older version."""
        stale = self._stale_after(sent.document.submission.received_at)
        return next((period for period in stale if sent.periods[period - 1]), None)

    def _find_stale(self, instant: datetime) -> list[int]:
        checked: set[int] = set()
        settled: set[int] = set()
        for check in self._checks:
            (settled if check.is_final or check.at > instant else checked).update(check.periods)
        return sorted(checked - settled)

    def _add(self, document: ScheduleRevision, series: SeriesName, given: slice) -> None:
        """A period belongs to the series that gave it last."""
        side = self._by_side[series.unit, SIGNS[series.business]]
        earlier = side.pop((document.document, series.mrid), None)
        periods = earlier.periods if earlier else np.zeros(self._period_count, np.bool_)
        periods[given] = True
        for other in side.values():
            other.periods[given] = False
        side[document.document, series.mrid] = Sent(series, document, periods)
