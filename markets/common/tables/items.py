"""A table whose rows come in items, each of which stands or falls alone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from markets.common.faults import Fault
from markets.common.tables.documents import Records


@dataclass(frozen=True)
class Items(Records):
    """Submitting it fills in `refused` and `late`, by the items' numbers, with faults on lines."""

    # The item that each row belongs to.
    numbers: Sequence[int] = field(default=(), repr=False)
    # It starts with the items from which no row could be taken.
    refused: dict[int, Fault] = field(default_factory=dict, repr=False)
    # The rows left out of an item that stands otherwise.
    late: dict[int, list[Fault]] = field(default_factory=dict, repr=False)

    @property
    def standing(self) -> set[int]:
        return set(self.numbers).difference(self.refused)

    def sound(self) -> Self:
        """The rows of refused items are blank, so that the others keep their numbers."""
        rows = zip(self.rows, self.numbers, strict=True)
        return replace(self, rows=[{} if number in self.refused else row for row, number in rows])

    def refuse(self, faults: Iterable[Fault]) -> None:
        """Each item keeps its first fault. One without a row is its day's, or else every item's."""
        for fault in faults:
            for row in [fault.row] if fault.row else self._rows_on(fault.facts.get("day")):
                if (number := self.numbers[row - 1]) not in self.refused:
                    self.refused[number] = self.on_line(fault, row)

    def leave_out(self, faults: Iterable[Fault]) -> None:
        """For rows that block no others. An item that has no others is refused."""
        by_item = defaultdict(list)
        for fault in faults:
            by_item[self.numbers[(fault.row or 1) - 1]].append(fault)
        sizes = Counter(self.numbers if by_item else ())
        for number, own in by_item.items():
            if len({fault.row for fault in own}) < sizes[number]:
                self.late[number] = [self.on_line(fault) for fault in own]
            else:
                self.refuse(own)

    def on_line(self, fault: Fault, row: int | None = None) -> Fault:
        facts, row = fault.facts, row or fault.row
        if fault.code.startswith("duplicate") and "first" in facts:
            facts = {**facts, "first": self.lines[int(facts["first"]) - 1]}
        return Fault(fault.code, fault.message, facts, row and self.lines[row - 1], fault.column)

    def _rows_on(self, day: object) -> Sequence[int]:
        on_day = [
            place
            for place, row in enumerate(self.rows, 1)
            if str(row.get("day")) == day and self.numbers[place - 1] not in self.refused
        ]
        return on_day or range(1, len(self.rows) + 1)
