"""What a table's header says about its columns."""

from dataclasses import dataclass, field
from enum import StrEnum

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import shown
from markets.common.tables.measures import Measure


class Helper(StrEnum):
    """A column that no layout declares, and that says how to read a series."""

    HOUR = "hour"
    START = "start"
    END = "end"
    # A day or a start: its cells tell which.
    DATE = "date"
    MINUTES = "minutes"
    MEASURE = "measure"


@dataclass
class Header:
    """`columns` gives a place in the row to each name found, and `helpers` to each helper.

    A series that is spread over columns has one of `periods` (by number), `times` and `codes`
    (both by place).
    """

    row: int | None
    cells: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    periods: dict[int, int] = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)
    misspelt: set[str] = field(default_factory=set)
    missing: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    helpers: dict[Helper, int] = field(default_factory=dict)
    times: dict[int, str] = field(default_factory=dict)
    codes: dict[int, str] = field(default_factory=dict)
    # By place, where it is named.
    measures: dict[int, Measure] = field(default_factory=dict)
    # What the periods' numbers count, where the header says so: `H1` hours, `Q1` quarter-hours.
    period_minutes: int | None = None
    # Only the cells below can tell that it is complete. A row that surely is comes first.
    is_provisional: bool = False
    # The measures that the rows above it mention.
    in_title: set[Measure] = field(default_factory=set)
    # A title, or the row of measures, speaks of UTC.
    utc_nearby: bool = False

    @property
    def spread(self) -> list[int]:
        """The places of the columns that are headed by a period, a time or a code."""
        numbered = [self.periods[period] for period in sorted(self.periods)]
        return [*numbered, *self.times, *self.codes]

    @property
    def places(self) -> list[int]:
        """Of all the columns that are read."""
        return [*self.columns.values(), *self.helpers.values(), *self.spread]

    @property
    def recognised(self) -> int:
        is_wide = bool(self.periods or self.times)
        return len(self.columns) + len(self.misspelt) + len(self.helpers) + is_wide

    @property
    def is_complete(self) -> bool:
        return not self.missing and self.recognised > 0

    def label(self, place: int) -> str:
        return shown(self.cells[place]) or f"#{place + 1}"

    def object_to(self, place: int, code: str, message: str, **facts: str | int) -> None:
        self.faults.append(Fault(code, message, facts, self.row, self.label(place)))

    def object_to_repeat(self, place: int, first: int) -> None:
        message = gettext_noop("This column repeats the column %(other)s.")
        self.object_to(place, "duplicate_column", message, other=self.label(first))

    def lacks(self, name: str) -> None:
        self.missing.append(name)
        message = gettext_noop("The column %(name)s is missing.")
        self.faults.append(Fault("missing_column", message, {"name": name}, self.row, name))

    def ignore(self, *helpers: Helper) -> None:
        self.unknown += [self.helpers.pop(each) for each in helpers if each in self.helpers]
        self.unknown.sort()
