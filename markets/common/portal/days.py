from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, ONE_DAY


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

    @property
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
