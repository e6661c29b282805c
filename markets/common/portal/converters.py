"""The `<day:day>` part of a path."""

from datetime import date

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY


class DayConverter:
    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        day = date.fromisoformat(value)
        if not EARLIEST_DAY <= day <= LATEST_DAY:
            raise ValueError(f"{day} is outside the calendar")
        return day

    def to_url(self, value: date | str) -> str:
        return self.to_python(str(value)).isoformat()
