"""Brings the rows of a series to the layout's periods, however they tell the time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import polars as pl

from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.faults import Fault, gettext_noop
from markets.common.tables import limits
from markets.common.tables.cells import PLACE, ROW, is_empty
from markets.common.tables.clock_times import ClockTimes
from markets.common.tables.conversion import Converter
from markets.common.tables.header import Header, Helper
from markets.common.tables.layout import DAY, MINUTES, PERIOD, Layout, Series
from markets.common.tables.measures import HOUR_MINUTES
from markets.common.tables.measuring import SPAN
from markets.common.tables.numeric import Number
from markets.common.tables.series_headers import LAST_HOUR, QUARTERS_IN_HOUR, names_utc
from markets.common.tables.words import Code, Keyword

# Beside a row's cells: what its helpers hold, and then the minutes from midnight to its start.
HOUR, START, END, OFFSET = "_hour", "_start", "_end", "_offset"
_DAY, _DEFAULT, _LENGTH = "_day", "_default", "_length"

# A table can't make the reader look up the rules of more days. No service takes as many.
_MOST_DAYS = 400
_ORDINARY_HOURS = 24
_HOUR_OF_CHANGE = 2

_AS_HOURS = gettext_noop(
    "Hours were counted from 1, which starts at 00:00. A value holds for its whole hour."
)
_AS_QUARTERS = gettext_noop(
    "Hours were counted from 1, which starts at 00:00, and their quarters from 1 to 4."
)
_AS_LONGER = gettext_noop(
    "Periods were counted in the minutes that their rows give. A value holds for its whole period."
)
_MAY_BE_HOURS = gettext_noop(
    "The periods 1 to %(last)s were read as quarter-hours, so they cover only the day's first"
    " hours. If they are hours, head their columns H1, H2 and so on, or their one column “hour”."
)
_NO_SUCH_QUARTER = gettext_noop("An hour has the quarters 1 to 4, not %(period)s.")
_NOT_IN_HOUR = gettext_noop("Period %(period)s is not in hour %(hour)s.")
_TWO_LENGTHS = gettext_noop("The header counts periods of %(counted)s minutes, not %(minutes)s.")
_WRONG_COUNT = gettext_noop("24 hours for %(day)s, which has %(hours)s because the clocks change.")
_BEYOND_THE_DAY = gettext_noop("This lies beyond the %(hours)s hours of its day.")
_NOT_WHOLE = gettext_noop(
    "Periods last %(length)s minutes here, and this row doesn't cover whole ones."
)
_TWO_DAYS = gettext_noop("The row is for %(day)s, but the table is for %(chosen)s.")


@dataclass
class Timing:
    """First `place` gives each row its start and span, and then `to_periods` its periods.

    A row that has no `OFFSET` keeps the period that it has, which may be none.
    """

    layout: Layout
    series: Series
    header: Header
    converter: Converter
    day: date | None
    notes: list[Fault] = field(default_factory=list)
    _minutes_by_day: dict[date, int] = field(default_factory=dict)

    @cached_property
    def is_by_clock(self) -> bool:
        return bool(self.header.times or self.header.helpers.keys() & {Helper.START, Helper.END})

    @cached_property
    def is_needed(self) -> bool:
        """Not by a table of plain periods in MW."""
        header = self.header
        has_energy = any(measure.is_energy for measure in header.measures.values()) or any(
            column.measure and column.measure.is_energy for column in self.layout.columns
        )
        return bool(header.helpers or header.times or header.period_minutes or has_energy)

    @cached_property
    def _has_products(self) -> bool:
        """Whether each row of the layout has a length of its own."""
        return self.layout.has(MINUTES)

    def place(self, rows: pl.DataFrame) -> pl.DataFrame:
        types = {DAY: pl.Date, PERIOD: pl.Int64, MINUTES: pl.Int64}
        rows = rows.with_columns(pl.lit(None, types[n]).alias(n) for n in types if n not in rows)
        rows = rows.with_columns(pl.col(DAY).fill_null(pl.lit(self.day, pl.Date)).alias(_DAY))
        if self.is_by_clock:
            return self._with_default(self._by_clock(rows))
        rows = self._with_default(rows)
        if HOUR not in rows:
            return self._by_number(rows, self.header.period_minutes)
        if not rows[PERIOD].count():
            return self._by_number(rows.with_columns(pl.col(HOUR).alias(PERIOD)), HOUR_MINUTES)
        return self._by_hour_and_period(rows)

    def to_periods(self, rows: pl.DataFrame, limited: bool) -> pl.DataFrame:
        """A row for each period that a row covers."""
        offset, span, length = pl.col(OFFSET), pl.col(SPAN), pl.col(_LENGTH)
        rows = rows.with_columns(self._length().alias(_LENGTH))
        is_uneven = (offset % length != 0) | (span % length != 0)
        rows = self._refuse(rows, is_uneven, "bad_length", _NOT_WHOLE)
        first = offset // length + 1
        if self._has_products:
            rows = rows.with_columns(
                pl.when(offset.is_not_null()).then(length).otherwise(MINUTES).alias(MINUTES)
            )
        rows = rows.with_columns(pl.coalesce(first, PERIOD).alias(PERIOD))
        counts = rows.select(pl.when(offset.is_not_null()).then(span // length).otherwise(1))
        if (total := counts.sum().item()) == rows.height:
            return rows
        if limited:
            limits.check_series_values(total)
        steps = counts.select(pl.int_ranges(0, pl.first())).to_series().alias("_step")
        step, parts = pl.col("_step"), (span // length).fill_null(1)
        energies = (pl.col(column.into) for column in self.layout.columns if column.is_in_wh)
        # Differences of the running total, so that the shares add up to the row's Wh.
        shares = [wh * (step + 1) // parts - wh * step // parts for wh in energies]
        return (
            rows.with_columns(steps).explode("_step").with_columns(pl.col(PERIOD) + step, *shares)
        )

    def doubts(self, rows: pl.DataFrame) -> list[Fault]:
        """A note on bare numbers that run from 1 to the hours of their day, and are quarters."""
        header, last = self.header, rows[PERIOD].max()
        if header.period_minutes or self.is_by_clock or last not in (23, 24, LAST_HOUR):
            return []
        has_lengths = MINUTES in header.columns or {Helper.MINUTES, Helper.HOUR} & {*header.helpers}
        if has_lengths or not self.series.minutes or rows[PERIOD].n_unique() != last:
            return []
        day = self.day or (rows[DAY].drop_nulls().first() if DAY in rows else None)
        if not isinstance(day, date) or self._minutes_on(day) != QUARTER_MINUTES:
            return []
        hours = period_count(day, HOUR_MINUTES)
        note = Fault("may_be_hours", _MAY_BE_HOURS, {"last": rows[PERIOD].n_unique()})
        return [note] if last in (hours, _ORDINARY_HOURS) else []

    def _length(self) -> pl.Expr:
        """Of the periods that a row becomes. Among products: the longest that it is made of."""
        if not self._has_products:
            return pl.col(_DEFAULT)
        longest = pl.lit(QUARTER_MINUTES, pl.Int64)
        for minutes in (30, HOUR_MINUTES):
            fits = (pl.col(OFFSET) % minutes == 0) & (pl.col(SPAN) % minutes == 0)
            longest = pl.when(fits).then(minutes).otherwise(longest)
        return pl.coalesce(MINUTES, pl.min_horizontal(longest, _DEFAULT))

    def _with_default(self, rows: pl.DataFrame) -> pl.DataFrame:
        minutes = self.series.minutes
        if not callable(minutes):
            return rows.with_columns(pl.lit(minutes, pl.Int64).alias(_DEFAULT))
        days = rows[_DAY].drop_nulls().unique().sort()
        lengths = pl.Series([self._minutes_on(day) for day in days], dtype=pl.Int64)
        default = pl.col(_DAY).replace_strict(days, lengths, default=QUARTER_MINUTES)
        return rows.with_columns(default.cast(pl.Int64).alias(_DEFAULT))

    def _minutes_on(self, day: date) -> int:
        minutes: int | Callable[[date], int] | None = self.series.minutes
        if not callable(minutes):
            return minutes or QUARTER_MINUTES
        if day not in self._minutes_by_day and len(self._minutes_by_day) < _MOST_DAYS:
            self._minutes_by_day[day] = minutes(day)
        return self._minutes_by_day.get(day, QUARTER_MINUTES)

    def _by_number(self, rows: pl.DataFrame, counted: int | None) -> pl.DataFrame:
        """`counted` is the length of what the numbers count, if the header says it."""
        if counted and not self._has_products:
            at_odds = pl.col(MINUTES) != counted
            rows = self._refuse(rows, at_odds, "two_lengths", _TWO_LENGTHS, counted=counted)
        span = pl.lit(counted, pl.Int64) if counted else pl.coalesce(MINUTES, _DEFAULT)
        span = pl.when(pl.col(PERIOD).is_not_null()).then(span)
        offset = (pl.col(PERIOD) - 1) * span
        if self._has_products and not counted:
            offset = pl.lit(None, pl.Int64)
        rows = rows.with_columns(span.alias(SPAN), offset.alias(OFFSET))
        # Periods that stay as they are numbered are held against their day by the caller.
        is_longer = pl.col(SPAN) > self._length()
        if counted == HOUR_MINUTES:
            self.notes.append(Fault("hours_read", _AS_HOURS))
        if not rows.select(is_longer.any()).item():
            return rows
        if counted != HOUR_MINUTES:
            self.notes.append(Fault("minutes_read", _AS_LONGER))
        return self._within_the_day(rows, is_longer)

    def _within_the_day(self, rows: pl.DataFrame, judged: pl.Expr) -> pl.DataFrame:
        days = rows[_DAY].drop_nulls().unique()
        counts = pl.Series([period_count(day, HOUR_MINUTES) for day in days], dtype=pl.Int64)
        hours, period = pl.col("hours"), pl.col(PERIOD)
        rows = rows.with_columns(hours=pl.col(_DAY).replace_strict(days, counts, default=LAST_HOUR))
        if (counts != _ORDINARY_HOURS).any():
            series = [*self._key(rows), _DAY, SPAN]
            is_ordinary = (period.max() == _ORDINARY_HOURS) & (period.n_unique() == period.max())
            if self.header.periods:
                is_ordinary = pl.lit(sorted(self.header.periods) == [*range(1, 25)])
            is_of_hours = judged & (pl.col(SPAN) == HOUR_MINUTES) & pl.col(_DAY).is_not_null()
            rows = rows.with_columns(
                wrong=is_of_hours
                & (hours != _ORDINARY_HOURS)
                & (is_ordinary if self.header.periods else is_ordinary.over(series)),
                is_last=period == period.max().over(series),
            )
            self.converter.fail(PERIOD, rows.filter("wrong")[ROW])
            rows = self._refuse(
                rows, pl.col("wrong") & pl.col("is_last"), "wrong_period_count", _WRONG_COUNT
            )
        beyond = judged & (pl.col(OFFSET) + pl.col(SPAN) > hours * HOUR_MINUTES)
        if self.header.periods:
            # A sheet that is made for any day has a column for hour 25, and leaves it empty.
            rows = rows.filter(~(beyond & is_empty(pl.col("cell"))).fill_null(False))
        return self._refuse(rows, beyond, "no_such_period", _BEYOND_THE_DAY)

    def _by_hour_and_period(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Beside an hour stands its quarter, 1 to 4, or else the number of a period of the day."""
        hour, period = pl.col(HOUR), pl.col(PERIOD)
        length = pl.coalesce(MINUTES, _DEFAULT, QUARTER_MINUTES)
        hours_before = (period - 1) * length // HOUR_MINUTES
        in_hour, is_quarter = hours_before + 1 == hour, length == QUARTER_MINUTES
        on_the_clock = _clock_hour(hours_before, rows[_DAY]) == hour
        from_one, from_zero, quarters = rows.select(
            from_one=in_hour.all(),
            from_zero=((hours_before == hour) & is_quarter).all()
            | (on_the_clock & is_quarter).all(),
            quarters=(period <= QUARTERS_IN_HOUR).mean() > 0.5,
        ).row(0)
        if not (from_one or from_zero or quarters):
            rows = self._refuse(rows, ~in_hour, "other_hour", _NOT_IN_HOUR)
        if from_one or from_zero or not quarters:
            return self._by_number(self._or_the_hour(rows), self.header.period_minutes)
        rows = self._refuse(rows, period > QUARTERS_IN_HOUR, "no_such_period", _NO_SUCH_QUARTER)
        message = gettext_noop("Beside a quarter, the hour is needed, from 1 to 25.")
        rows = self._refuse(
            rows, (hour.fill_null(0) == 0) & period.is_not_null(), "no_such_period", message
        )
        self.notes.append(Fault("hours_read", _AS_QUARTERS))
        rows = self._or_the_hour(rows).with_columns(period + (hour - 1) * QUARTERS_IN_HOUR)
        return self._by_number(rows, QUARTER_MINUTES)

    def _or_the_hour(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A row with an hour and no period would otherwise hold for the whole day."""
        lacking = pl.col(PERIOD).is_null() & pl.col(HOUR).is_not_null()
        return self._refuse(rows, lacking, "empty_cell", gettext_noop("A value is needed here."))

    def _by_clock(self, rows: pl.DataFrame) -> pl.DataFrame:
        header, failed = self.header, self.converter.failed
        are_ends = START not in rows
        place = header.helpers.get(Helper.END if are_ends else Helper.START)
        key = self._key(rows)
        rows = rows.with_row_index("_index")
        end = pl.col(END) if END in rows and not are_ends else pl.lit(None, pl.String)
        timed = rows.select(
            "_index",
            ROW,
            PLACE if place is None else pl.lit(place).alias(PLACE),
            *(pl.col(name).alias(f"_of_{name}") for name in key),
            time=END if are_ends else START,
            end=pl.when(~is_empty(end)).then(end),
            minutes=MINUTES,
            named_day=DAY,
            day=_DAY,
            optional=is_empty(pl.col("cell")) if header.times else False,
        )
        untimed = timed.filter(is_empty(pl.col("time")))
        if self.layout[PERIOD].may_be_empty:
            whole_days, untimed = (
                untimed.filter(pl.col("end").is_null() == b) for b in (True, False)
            )
        else:
            whole_days = untimed.clear()
        message = gettext_noop("A value is needed here.")
        self.converter.findings.add_rows(untimed, "empty_cell", message, header.label(place or 0))
        timed = timed.filter(~is_empty(pl.col("time")))
        for name in failed.keys() & {DAY, MINUTES, *key}:
            timed = timed.filter(~pl.col(ROW).is_in(failed[name].implode()))
        clock = ClockTimes(
            [f"_of_{name}" for name in key],
            header.label,
            self.converter.findings,
            lambda day: not self._has_products and self._minutes_on(day) == HOUR_MINUTES,
            are_ends,
            in_utc=place is not None and names_utc(header, place),
            steps=not self.layout.key,
            may_be_utc=header.utc_nearby,
        )
        placed = clock.place(timed)
        if header.times:
            # The second 02:00 of a sheet that is made for any day is empty on ordinary ones.
            is_again = ~pl.struct(ROW, "instant").is_first_distinct()
            placed = placed.filter(~(is_again & pl.col("optional")))
        self.notes += clock.notes
        placed = placed.select("_index", _flow_day="day", **{OFFSET: "offset", SPAN: "span"})
        rows = rows.join(placed, on="_index", how="left", maintain_order="left")
        is_kept = pl.col(OFFSET).is_not_null() | pl.col("_index").is_in(
            whole_days["_index"].implode()
        )
        lost = rows.filter(~is_kept, ~is_empty(pl.col("cell")) if header.times else True)
        self.converter.fail(PERIOD, lost[ROW])
        rows = rows.filter(is_kept) if header.times else rows
        rows = rows.with_columns(pl.coalesce("_flow_day", _DAY).alias(_DAY))
        if self.layout.has(DAY):
            # A clock time takes the chosen day only to be placed: a predefined offer has no day.
            is_chosen = pl.col(_DAY).eq_missing(pl.lit(self.day, pl.Date))
            is_left = is_chosen & (not self.layout[DAY].required)
            return rows.with_columns(pl.when(is_left).then(DAY).otherwise(_DAY).alias(DAY))
        chosen = self.day or rows[_DAY].drop_nulls().first()
        other_day = pl.col(_DAY) != pl.lit(chosen, pl.Date)
        return self._refuse(rows, other_day, "other_day", _TWO_DAYS, chosen=chosen)

    def _key(self, rows: pl.DataFrame) -> list[str]:
        """The columns that tell one series from another."""
        names = self.layout.key or [
            column.name for column in self.layout.columns if isinstance(column.kind, Code | Keyword)
        ]
        return [
            name
            for name in names
            if name in rows and name != DAY and not isinstance(self.layout[name].kind, Number)
        ]

    def _refuse(
        self, rows: pl.DataFrame, wrong: pl.Expr, code: str, message: str, **facts: object
    ) -> pl.DataFrame:
        """The rows, of which those that are wrong have lost their time."""
        is_wrong = rows.select(wrong.fill_null(False)).to_series()
        if not is_wrong.any():
            return rows
        refused = rows.filter(is_wrong).unique(ROW, keep="first", maintain_order=True)
        as_facts = {HOUR: "hour", _DAY: DAY, _LENGTH: "length"}
        refused = refused.drop(DAY).rename(as_facts, strict=False)
        self.converter.fail(PERIOD, refused[ROW])
        self.converter.findings.add_rows(refused, code, message, PERIOD, **facts)
        told = [name for name in (PERIOD, HOUR, OFFSET, SPAN) if name in rows]
        return rows.with_columns(pl.when(~is_wrong).then(name).alias(name) for name in told)


def _clock_hour(hours_before: pl.Expr, days: pl.Series) -> pl.Expr:
    """What the clock shows so many hours after midnight, where it skips or repeats 02:00."""
    days = days.drop_nulls().unique()
    counts = pl.Series([period_count(day, HOUR_MINUTES) for day in days], dtype=pl.Int64)
    extra = pl.col(_DAY).replace_strict(days, counts, default=_ORDINARY_HOURS) - _ORDINARY_HOURS
    is_after_the_change = hours_before - (extra > 0) >= _HOUR_OF_CHANGE
    return hours_before - pl.when(is_after_the_change).then(extra).otherwise(0)
