"""Keeps which revision of a Schedule stands, so that no older one replaces it."""

from datetime import date

import polars as pl

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import Submission
from markets.common.quantities import Integers
from markets.common.series import Cells
from markets.common.tables import Table
from markets.timetable.queries import market_day
from nominations.entsoe.schedule import Schedule
from nominations.models import ScheduleRevision
from nominations.queries.inputs import registered


class Revision:
    """One Schedule on its way in. `keep` tells it what became of its rows."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        # The periods that came after their gate with a new value, by flow day and unit.
        self.late: dict[tuple[date, str], Integers] = {}

    def keep(self, table: Table, submission: Submission) -> None:
        """Runs under the operator's lock, in the transaction that has stored the rows."""
        self._refuse_if_older(submission.operator)
        header = self.schedule.header
        ScheduleRevision.objects.bulk_create(
            ScheduleRevision(
                operator_id=submission.operator,
                day=day,
                document=header.mrid,
                revision=header.revision,
                sender_eic=header.sender_eic,
                stretch_data=[[*each.series, each.first, each.last] for each in stretches],
                submission=submission,
            )
            for day, stretches in self.schedule.stretches.items()
        )
        self._find_late(table.frame)

    def _refuse_if_older(self, operator: str) -> None:
        """Day by day, since a system may give every day's document the same `mRID`."""
        header = self.schedule.header
        if not (header.mrid and header.revision):
            return
        newer = ScheduleRevision.objects.filter(
            operator=operator,
            day__in=self.schedule.stretches,
            document=header.mrid,
            revision__gt=header.revision,
        )
        if newest := newer.order_by("revision").values_list("revision", flat=True).last():
            message = gettext_noop(
                "Revision %(standing)s of %(name)s is already here, and this is revision %(sent)s."
            )
            facts: dict[str, str | int] = {"standing": newest, "sent": header.revision}
            facts["name"] = header.mrid
            raise Refused(Fault("older_revision", message, facts, column="revisionNumber"))

    def _find_late(self, frame: pl.DataFrame) -> None:
        """The submission lists only its first faults, and the answer owes an outcome to all."""
        for (day,), rows in frame.group_by("day"):
            cells = Cells.of(rows, "unit")
            standing_kw = registered(market_day(day), cells.codes)[cells.at]
            late = rows.filter(standing_kw != cells.values("nomination_kw"))
            for (unit,), own in late.group_by("unit"):
                self.late[day, unit] = own["period"].sort().to_numpy()
