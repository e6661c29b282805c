"""From the clock times of a series' rows to where each starts in its day, and how long it lasts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from markets.common.calendar import ONE_DAY, QUARTER_MINUTES
from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import PLACE, ROW, Unreadable, trim
from markets.common.tables.findings import Findings
from markets.common.tables.measures import HOUR_MINUTES
from markets.common.tables.moments import (
    DAY_MINUTES,
    Moment,
    day_at,
    day_start,
    instants,
    read_times,
)

_SHORTEST_DAY_MINUTES = 23 * HOUR_MINUTES
_LENGTHS = (QUARTER_MINUTES, 30, HOUR_MINUTES)

_NO_DAY = gettext_noop("The time %(value)s has no flow day, and none was chosen for the table.")
_SKIPPED = gettext_noop("%(value)s doesn't exist in Italy: the clocks skip that hour.")
_TWICE = gettext_noop("%(value)s comes twice in Italy. Add its offset, +02:00 or +01:00.")
_MAY_BE_UTC = gettext_noop(
    "The table mentions UTC, but %(value)s has no offset. Add it, or end its header in “UTC”."
)
_ARE_ENDS = gettext_noop(
    "These times run up to %(value)s, so they are the ends of their periods. Give the starts, or"
    " head a column of these times “end”."
)
_NO_LENGTH = gettext_noop(
    "The times from %(value)s on are all on the hour, and don't fill the day: they may be hours or"
    " quarter-hours. Add a column “minutes”, or the ends."
)
_BAD_END = gettext_noop("The end %(value)s is not after its start, or not on the same day.")
_PAST_MIDNIGHT = gettext_noop("The period at %(value)s reaches into another day.")
_TWO_LENGTHS = gettext_noop("The row's minutes don't agree with its start and its end, %(value)s.")
_OTHER_DAY = gettext_noop("%(value)s is not on the row's day.")
_AS_STARTS = gettext_noop(
    "Times were read as the starts of periods of %(lengths)s minutes, in Italian time unless"
    " another was named."
)
_AS_ENDS = gettext_noop(
    "Times were read as the ends of periods of %(lengths)s minutes, in Italian time unless"
    " another was named."
)
_IN_ORDER = gettext_noop(
    "In the hour that repeats, the times were taken in their order, summer time first."
)


@dataclass
class ClockTimes:
    """Places rows that have these columns:

    | `time` | The text of a start or a range; of an end, if they `are_ends` |
    | `end` | The text of an end beside a start, or null |
    | `minutes` | The length that the row gives, or null |
    | `named_day`, `day` | The day that the row names, and that or else the chosen one |
    | `optional` | The cell under this time is empty, so a fault of the time doesn't count |

    The columns of `key` tell one series from another. With `steps`, a series may have several rows
    for one period. `is_hourly` tells the days on which a period lasts an hour.
    """

    key: Sequence[str]
    label: Callable[[int], str]
    findings: Findings
    is_hourly: Callable[[date], bool]
    are_ends: bool = False
    in_utc: bool = False
    steps: bool = False
    may_be_utc: bool = False
    notes: list[Fault] = field(default_factory=list)

    def place(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that could be placed, with their flow `day`, `offset` in it, and `span`."""
        schema = {"early": pl.Int64, "late": pl.Int64, "clock": pl.Int64, "is_edge": pl.Boolean}
        rows = self._by_distinct(rows, ["time", "day"], self._instants, schema | {"to": pl.String})
        rows = self._in_order(rows.with_columns(end=pl.coalesce("end", "to")))
        if not self.are_ends:
            rows = self._refuse_ends(rows)
        days = {"flow_day": pl.Date, "midnight": pl.Int64, "day_minutes": pl.Int64}
        rows = self._by_distinct(rows, ["instant"], self._day_of, days)
        rows = self._refuse(
            rows, pl.col("named_day") != pl.col("flow_day"), "other_day", _OTHER_DAY
        )
        rows = self._with_spans(rows)
        start = pl.col("instant") - (pl.col("span") if self.are_ends else 0)
        rows = rows.with_columns(day="flow_day", offset=start - pl.col("midnight"))
        fits = pl.col("offset").is_between(0, pl.col("day_minutes") - pl.col("span"))
        rows = self._refuse(rows, ~fits, "no_such_period", _PAST_MIDNIGHT)
        lengths = ", ".join(map(str, rows["span"].unique().sort().head(10)))
        message = _AS_ENDS if self.are_ends else _AS_STARTS
        self.notes.insert(0, Fault("times_read", message, {"lengths": lengths}))
        return rows

    def _instants(self, cell: str, day: date | None) -> tuple[int, int, int, bool, str | None]:
        """What a time may be, its clock reading, and the cell again if it goes on to an end."""
        times = read_times(trim(cell))
        moment = self._zoned(times[-1] if self.are_ends else times[0])
        if (day := moment.day or day) is None:
            raise Unreadable("missing_day", _NO_DAY)
        if self.are_ends:
            return (*_end_instants(moment, day), None)
        if moment.minute == DAY_MINUTES:
            raise Unreadable("times_are_ends", _ARE_ENDS)
        early, late = instants(moment, day)
        if early > late:
            raise Unreadable("time_does_not_exist", _SKIPPED)
        return early, late, moment.minute, False, cell if len(times) > 1 else None

    def _zoned(self, moment: Moment) -> Moment:
        if moment.offset is not None:
            return moment
        if self.may_be_utc and not self.in_utc:
            raise Unreadable("utc_in_title", _MAY_BE_UTC)
        return moment._replace(offset=0) if self.in_utc else moment

    def _in_order(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Gives each row its `instant`: of a time that comes twice, the first is summer time."""
        early, late, is_edge = pl.col("early"), pl.col("late"), pl.col("is_edge")
        if rows["early"].equals(rows["late"]):
            return rows.with_columns(instant=early)
        same_time, same_day = [*self.key, "early", "late"], [*self.key, late // DAY_MINUTES]
        rows = rows.with_columns(
            count=pl.len().over(same_time), turn=pl.int_range(pl.len()).over(same_time)
        )
        count, repeats = pl.col("count"), early != late
        # Ends go 02:00, 02:15 … 02:00, 02:15 … 03:00, or else 02:00, 02:15 … 03:00, 02:15 … 03:00.
        ends_twice_at_three = (is_edge & (count == 2)).any().over(same_day)
        is_plain = is_edge | (ends_twice_at_three & (early % HOUR_MINUTES == 0))
        is_open = ((count == 1) & ~is_plain) | (count > 2)
        if self.steps:
            is_open |= (~repeats & (count > 1)).any().over([*self.key, "day"])
        rows = self._refuse(rows, repeats & is_open, "ambiguous_time", _TWICE)
        if rows.select((repeats & (count == 2)).any()).item():
            self.notes.append(Fault("repeated_hour_read", _IN_ORDER))
        is_late = (pl.col("turn") > 0) | (is_edge & (count == 1))
        return rows.with_columns(instant=pl.when(is_late).then(late).otherwise(early))

    def _refuse_ends(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A whole day from 00:15 to midnight, by its rows' order or by their instants."""
        clock, instant = pl.col("clock"), pl.col("instant")
        at_midnight = rows.filter(clock == 0, pl.col("end").is_null())
        if at_midnight.is_empty():
            return rows
        ends = []
        for step, last in (
            (clock.first(), pl.int_range(pl.len()) == pl.len() - 1),
            (clock.get(instant.arg_min()), instant == instant.max()),
        ):
            is_whole = step.is_in(_LENGTHS) & (pl.len() * step >= _SHORTEST_DAY_MINUTES)
            ends.append(self._per_series(is_whole & last & (clock == 0)))
        are_ends = pl.any_horizontal(ends) & pl.col("end").is_null()
        return self._refuse(rows, are_ends, "times_are_ends", _ARE_ENDS)

    def _day_of(self, instant: int) -> tuple[date, int, int]:
        day = day_at(instant - self.are_ends)
        return day, day_start(day), day_start(day + ONE_DAY) - day_start(day)

    def _with_spans(self, rows: pl.DataFrame) -> pl.DataFrame:
        inputs, schema = ["end", "instant", "flow_day"], {"span": pl.Int64}
        rows = self._by_distinct(rows, inputs, self._span, schema)
        at_odds = pl.col("span") != pl.col("minutes")
        rows = self._refuse(rows, at_odds, "two_lengths", _TWO_LENGTHS, "end")
        rows = rows.with_columns(span=pl.coalesce("span", "minutes"))
        if not rows["span"].has_nulls():
            return rows

        instant, series_day = pl.col("instant"), [*self.key, "flow_day"]

        def fills_the_day(minutes: int) -> pl.Expr:
            count = instant.n_unique() * minutes == pl.col("day_minutes").first()
            return ((instant % minutes == 0).all() & count).over(series_day)

        hourly_days = [day for day in rows["flow_day"].unique() if self.is_hourly(day)]
        rows = rows.with_columns(hours=fills_the_day(HOUR_MINUTES), halves=fills_the_day(30))
        is_on_the_hour = instant % HOUR_MINUTES == 0
        is_hourly = pl.col("flow_day").is_in(pl.Series(hourly_days, dtype=pl.Date).implode())
        span = (
            pl.when("hours")
            .then(HOUR_MINUTES)
            .when("halves")
            .then(30)
            .when(is_hourly & is_on_the_hour.all().over(series_day))
            .then(HOUR_MINUTES)
            .when(~is_on_the_hour.all())
            .then(QUARTER_MINUTES)
            .when(pl.col("hours").any().over("flow_day"))
            .then(HOUR_MINUTES)
        )
        rows = rows.with_columns(span=pl.coalesce("span", span))
        left_open = rows.filter(pl.col("span").is_null(), ~pl.col("optional"))
        self._report(self.findings.once(left_open), Unreadable("unknown_length", _NO_LENGTH))
        return rows.drop_nulls("span")

    def _span(self, end: str | None, start: int, day: date) -> tuple[int | None]:
        if end is None:
            return (None,)
        early, late, _, is_edge = _end_instants(self._zoned(read_times(trim(end))[-1]), day)
        starts_before_the_repeat = early - start > (
            HOUR_MINUTES if is_edge else early % HOUR_MINUTES
        )
        if early != late and starts_before_the_repeat and early % HOUR_MINUTES:
            raise Unreadable("ambiguous_time", _TWICE)
        instant = late if early <= start or (is_edge and starts_before_the_repeat) else early
        if not start < instant <= day_start(day + ONE_DAY):
            raise Unreadable("bad_end", _BAD_END)
        return (instant - start,)

    def _per_series(self, expression: pl.Expr) -> pl.Expr:
        return expression.over(self.key) if self.key else expression

    def _by_distinct(
        self,
        rows: pl.DataFrame,
        inputs: list[str],
        read: Callable[..., tuple[object, ...]],
        outputs: Mapping[str, Any],
    ) -> pl.DataFrame:
        """Adds what `read` gives, asking once per distinct input. Drops the rows it refuses."""
        distinct = rows.select(inputs).unique()
        results, objections = [], dict[str, Unreadable]()
        for given in distinct.iter_rows():
            try:
                results.append((*read(*given), None))
            except Unreadable as objection:
                objections[name := f"{objection.message} {objection.facts}"] = objection
                results.append((*[None] * len(outputs), name))
        found = pl.DataFrame(results, schema={**outputs, "objection": pl.String}, orient="row")
        rows = rows.join(distinct.hstack(found), on=inputs, nulls_equal=True, maintain_order="left")
        for (name,), refused in rows.drop_nulls("objection").group_by("objection"):
            self._report(refused, objections[name], inputs[0])
        return rows.filter(pl.col("objection").is_null()).drop("objection")

    def _refuse(
        self, rows: pl.DataFrame, wrong: pl.Expr, code: str, message: str, cell: str = "time"
    ) -> pl.DataFrame:
        is_wrong = rows.select(wrong.fill_null(False)).to_series()
        self._report(rows.filter(is_wrong), Unreadable(code, message), cell)
        return rows.filter(~is_wrong)

    def _report(self, rows: pl.DataFrame, objection: Unreadable, cell: str = "time") -> None:
        if objection.code != "times_are_ends":
            rows = rows.filter(~pl.col("optional"))
        first = self.findings.first_rows(rows).select(cell, ROW, PLACE).iter_rows()
        faults = [objection.fault(text, row, self.label(place)) for text, row, place in first]
        self.findings.extend(faults, rows.height)


def _end_instants(moment: Moment, day: date) -> tuple[int, int, int, bool]:
    """The two instants that an end may be, its clock reading, and whether it is the edge.

    The edge is 03:00 on the day on which the hour before it repeats: it may end either of them.
    """
    if moment.day is None and moment.minute == 0:
        moment = moment._replace(minute=DAY_MINUTES)
    early, late = instants(moment, day)
    before = instants(moment._replace(minute=moment.minute - 1), day)
    if early > late and before[0] != before[1]:
        raise Unreadable("time_does_not_exist", _SKIPPED)
    if early > late:
        return early, early, moment.minute, False
    if early == late and before[0] < before[1]:
        return before[0] + 1, late, moment.minute, True
    return early, late, moment.minute, False
