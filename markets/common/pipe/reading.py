"""Sorts a file's items by type, into the tables that the markets' services take."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from sys import intern
from typing import Any, NamedTuple, Self

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.pipe.envelope import Envelope, item_of
from markets.common.pipe.items import ItemType
from markets.common.pipe.values import Rows, Span
from markets.common.tables import Items, Upload, limits
from markets.common.tables.cells import shown
from markets.common.xml import Node, refusal_at

# Each item has its own entry in the answer, which is held in memory whole.
MAX_ITEMS = 500_000


class Entry(NamedTuple):
    """What the answer repeats of an item."""

    element: str
    # The `ReferenceNumber` of its transaction.
    reference: str | None
    # Its `MarketParticipantNumber`.
    code: str | None


@dataclass
class _Batch:
    """The rows of one type. Spans wait, so that too many are refused before they are spelt out."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    refused: dict[int, Fault] = field(default_factory=dict)
    waiting: list[tuple[int, Rows]] = field(default_factory=list)

    def add(self, number: int, rows: Rows) -> None:
        self.waiting.append((number, rows))
        if not isinstance(rows, Span):
            self._spell_out()

    def as_table(self, name: str) -> Items:
        self._spell_out()
        return Items(
            name=name, rows=self.rows, lines=self.lines, numbers=self.numbers, refused=self.refused
        )

    def _spell_out(self) -> None:
        for number, rows in self.waiting:
            for line, cells in rows:
                self.rows.append(cells)
                self.lines.append(line)
                self.numbers.append(number)
        self.waiting.clear()


class Contents:
    """A file as it was read. Items count from 1. With a `refusal`, it has none."""

    def __init__(self, upload: Upload) -> None:
        self.upload, self.envelope = upload, Envelope(upload.content)
        self.entries: list[Entry] = []
        self.tables: dict[ItemType, Items] = {}
        # The items that no type claims.
        self.strays: dict[int, Fault] = {}
        self.refusal: Refused | None = None
        self.row_count = 0
        # By its message: the first note of each kind, and how many there are.
        self._first_notes: dict[str, Fault] = {}
        self._note_counts: Counter[str] = Counter()

    def read(self, types: Sequence[ItemType]) -> Self:
        try:
            self._read(types)
        except Refused as refusal:
            self.refuse(refusal)
        return self

    def refuse(self, refusal: Refused) -> None:
        self.entries, self.tables, self.strays, self.row_count = [], {}, {}, 0
        self.refusal = refusal

    def faults(self) -> dict[int, list[Fault]]:
        """By item, once the tables have been submitted. A fault's column is its element."""
        found = {number: [fault] for number, fault in self.strays.items()}
        for kind, items in self.tables.items():
            refused = {number: [fault] for number, fault in items.refused.items()}
            for number, faults in (items.late | refused).items():
                item = self.entries[number - 1].element
                found[number] = [replace(f, column=kind.element_of(item, f.column)) for f in faults]
        return dict(sorted(found.items()))

    def notes(self) -> list[Fault]:
        """What the file holds that isn't used. Each kind is told once, with its `count`."""
        if self.refusal:
            return []
        return [
            replace(note, facts={**note.facts, "count": self._note_counts[message]})
            for message, note in self._first_notes.items()
        ]

    def standing_in_part(self) -> set[int]:
        return {number for items in self.tables.values() for number in items.late}

    def _read(self, types: Sequence[ItemType]) -> None:
        # Counting the usual end tags refuses most files that are too long without parsing them.
        check_items(self.upload.content.count(b"</PIPTransaction>"))
        limits.check_rows(self.upload.content.count(b"</Quantity>"))
        batches: dict[ItemType, _Batch] = defaultdict(_Batch)
        for number, transaction in enumerate(self.envelope.transactions(), 1):
            check_items(number)
            self.entries.append(_entry(transaction))
            try:
                kind = _type_of(item := item_of(transaction), types)
            except Refused as refusal:
                self.strays[number] = refusal.faults[0]
            else:
                self._add(item, number, kind, batches[kind])
        if not self.entries:
            raise Refused(Fault("no_rows", gettext_noop("The file holds no PIPTransaction.")))
        for kind, batch in batches.items():
            self.tables[kind] = batch.as_table(self.upload.name)

    def _add(self, item: Node, number: int, kind: ItemType, batch: _Batch) -> None:
        try:
            rows = kind.readers[item.name](item)
        except Refused as refusal:
            batch.refused[number] = refusal.faults[0]
            return
        self.row_count += len(rows)
        limits.check_rows(self.row_count)
        batch.add(number, rows)
        for note in kind.unused(item):
            self._first_notes.setdefault(note.message, note)
            self._note_counts[note.message] += 1


def check_items(count: int) -> None:
    if count > MAX_ITEMS:
        message = gettext_noop("The upload has more than %(limit)s items. Split it.")
        raise Refused(Fault("too_many_rows", message, {"limit": MAX_ITEMS}))


def _type_of(item: Node, types: Sequence[ItemType]) -> ItemType:
    for kind in types:
        if item.name in kind.readers and kind.claims(item):
            return kind
    names = ", ".join(sorted({name for kind in types for name in kind.readers}))
    message = gettext_noop("It must be one of %(codes)s.")
    raise refusal_at(item, "unknown_document", message, codes=names)


def _entry(transaction: Node) -> Entry:
    item = transaction.children[0] if transaction.children else transaction
    reference = transaction.attributes.get("ReferenceNumber")
    code = item.attributes.get("MarketParticipantNumber")
    return Entry(intern(item.name[:60]), reference and shown(reference), code and shown(code))
