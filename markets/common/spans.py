"""A span of flow days: one day, a week, a month, or any run of up to a year."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from markets.common.calendar import ONE_DAY, days_between, monday_of
from markets.common.faults import Fault, Refused, gettext_noop

# A leap year.
MAX_DAYS = 366


@dataclass(frozen=True)
class Span:
    """Both ends are included. Iterating gives its days."""

    first_day: date
    last_day: date

    @classmethod
    def of_day(cls, day: date) -> "Span":
        return cls(day, day)

    @classmethod
    def week_of(cls, day: date) -> "Span":
        """Monday to Sunday."""
        monday = monday_of(day)
        return cls(monday, monday + timedelta(days=6))

    @classmethod
    def month_of(cls, day: date) -> "Span":
        first = day.replace(day=1)
        first_of_next = (first + timedelta(days=31)).replace(day=1)
        return cls(first, first_of_next - ONE_DAY)

    def __iter__(self) -> Iterator[date]:
        return days_between(self.first_day, self.last_day)

    def __len__(self) -> int:
        return (self.last_day - self.first_day).days + 1

    def __contains__(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day

    def __str__(self) -> str:
        """For a file's name: `2026-03-02`, or `2026-03-02_2026-03-08`."""
        return "_".join(map(str, dict.fromkeys(self.ends)))

    @property
    def ends(self) -> tuple[date, date]:
        """For a lookup: `filter(day__range=span.ends)`."""
        return self.first_day, self.last_day

    @property
    def kind(self) -> str:
        """`day`, `week`, `month`, or else `days`."""
        if len(self) == 1:
            return "day"
        if self == Span.week_of(self.first_day):
            return "week"
        return "month" if self == Span.month_of(self.first_day) else "days"

    @property
    def previous(self) -> "Span":
        """The month before a month; otherwise as many days again."""
        if self.kind == "month":
            return Span.month_of(self.first_day - ONE_DAY)
        return Span(self.first_day - ONE_DAY * len(self), self.first_day - ONE_DAY)

    @property
    def next(self) -> "Span":
        if self.kind == "month":
            return Span.month_of(self.last_day + ONE_DAY)
        return Span(self.last_day + ONE_DAY, self.last_day + ONE_DAY * len(self))


def span_asked(
    day: date | None = None,
    week: date | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
) -> Span | None:
    """The days that a request names in one of three ways, or None if it names none.

    `week` is any day of that week. `first_day` alone is that one day.
    """
    ways = {"day": day, "week": week, "first_day": first_day or last_day}
    if len(given := [name for name, value in ways.items() if value]) > 1:
        message = gettext_noop("Name the days in one way: day, week, or first_day and last_day.")
        raise Refused(Fault("conflicting_values", message, column=given[0]))
    if week:
        return Span.week_of(week)
    if last_day and not first_day:
        message = gettext_noop("A last day needs a first day.")
        raise Refused(Fault("missing_value", message, column="first_day"))
    if not (first := day or first_day):
        return None
    last = last_day or first
    if last < first:
        message = gettext_noop("The last day, %(last)s, is before the first, %(first)s.")
        facts = {"first": str(first), "last": str(last)}
        raise Refused(Fault("out_of_range", message, facts, column="last_day"))
    if len(span := Span(first, last)) > MAX_DAYS:
        message = gettext_noop("That is %(count)s days. Ask for a year at most: up to %(last)s.")
        latest = str(first + ONE_DAY * (MAX_DAYS - 1))
        fault = Fault(
            "out_of_range", message, {"count": len(span), "last": latest}, None, "last_day"
        )
        raise Refused(fault)
    return span


def has_nothing(refusal: Refused) -> bool:
    """Whether a day was refused for having no rules, or not that session. A span skips it."""
    return all(
        fault.code == "no_rulebook" or (fault.code, fault.column) == ("unknown_code", "session")
        for fault in refusal.faults
    )
