"""What the reader asks a person instead of guessing or refusing. The answers are `Choices`."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from markets.common.faults import FAULTS_IN_FULL, Fault, gettext_noop
from markets.common.quantities import mw_text


class Question(Exception):
    """Not a refusal: the document is neither stored nor acknowledged until it has its answer.

    It is raised only for an `Upload` whose `Choices` have a `language_mark`.
    """


@dataclass
class MarkQuestion(Question):
    """Is `1.200` a little over one, or twelve hundred? `readings` has it by each decimal mark."""

    row: int
    column: str
    value: str
    readings: dict[str, Decimal]


class Rounding(NamedTuple):
    row: int
    column: str
    value: str
    rounded_kw: int


@dataclass
class Roundings:
    """Keeps those of the first rows, and counts all."""

    first: list[Rounding] = field(default_factory=list)
    total: int = 0

    def extend(self, first: list[Rounding], total: int) -> None:
        self.first = sorted([*self.first, *first], key=lambda each: each.row)[:FAULTS_IN_FULL]
        self.total += total

    def notes(self) -> list[Fault]:
        message = gettext_noop(
            "Values rounded to the kW, as the sender chose: %(count)s. The first, %(value)s,"
            " became %(rounded)s MW."
        )
        return [
            Fault(
                "rounded_to_kw",
                message,
                {"count": self.total, "value": value, "rounded": mw_text(rounded_kw)},
                row,
                column,
            )
            for row, column, value, rounded_kw in self.first[:1]
        ]


@dataclass
class RoundingQuestion(Question):
    """May these be rounded to the kW? Nothing else is wrong with the table's cells."""

    roundings: Roundings
