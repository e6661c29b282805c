from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, ONE_DAY
from markets.common.spans import Span


@dataclass(frozen=True)
class DayPicker:
    """The addresses of one page on other days, for `common/day_picker.html`."""

    day: date
    today: date
    url_on: Callable[[date], str]

    earliest = EARLIEST_DAY
    latest = LATEST_DAY

    @property
    def is_today(self) -> bool:
        return self.day == self.today

    @property
    def is_tomorrow(self) -> bool:
        return self.day == self.today + ONE_DAY

    @cached_property
    def urls(self) -> dict[str, str]:
        days = {
            "previous": self.day - ONE_DAY,
            "next": self.day + ONE_DAY,
            "today": self.today,
            "tomorrow": self.today + ONE_DAY,
        }
        return {
            name: self.url_on(day)
            for name, day in days.items()
            if EARLIEST_DAY <= day <= LATEST_DAY
        }


@dataclass(frozen=True)
class SpanPicker:
    """The addresses of one page over other days, for `common/span_picker.html`."""

    span: Span
    # The day whose week and month are offered.
    day: date
    url_of: Callable[[Span], str]

    earliest = EARLIEST_DAY
    latest = LATEST_DAY

    @cached_property
    def urls(self) -> dict[str, str]:
        spans = {
            "previous": self.span.previous,
            "next": self.span.next,
            "day": Span.of_day(self.day),
            "week": Span.week_of(self.day),
            "month": Span.month_of(self.day),
        }
        return {
            name: self.url_of(span)
            for name, span in spans.items()
            if span.first_day >= EARLIEST_DAY and span.last_day <= LATEST_DAY
        }
