"""How a file writes its numbers: the decimal mark, settled once from all of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import polars as pl

from markets.common.faults import Fault, gettext_noop
from markets.common.tables.cells import NATIVE_MARK, Unreadable, shown
from markets.common.tables.documents import NO_CHOICES, Choices
from markets.common.tables.findings import Findings
from markets.common.tables.questions import MarkQuestion

OTHER_MARK = {".": ",", ",": "."}
_MINUS = "−–‒‐‑－"
_SPACES = " \xa0\u2009\u202f'’"
_LONGEST_NUMBER = 100


def _pattern(mark: str, groups: str) -> str:
    """A number with this decimal mark, in the syntax that Python and polars share."""
    whole = "[0-9]+" + (f"|[1-9][0-9]{{0,2}}(?:[{groups}][0-9]{{3}})+" if groups else "")
    point = f"[{mark}{NATIVE_MARK}]"
    digits = f"(?:(?:{whole})(?:{point}[0-9]*)?|{point}[0-9]+)"
    signed = f"[-+{_MINUS}]?{digits}(?:[eE][-+]?[0-9]{{1,3}})?"
    return rf"^\s*'?{_or_as_in_accounts(signed, digits) if groups else signed}\s*$"


def _or_as_in_accounts(signed: str, digits: str) -> str:
    """Accountants write −70 as `(70)` or `70-`."""
    return rf"(?:{signed}|\({digits}\)|{digits}[-{_MINUS}])"


_IN_FILES = {mark: _pattern(mark, other + _SPACES) for mark, other in OTHER_MARK.items()}
_IN_FILES_COMPILED = {mark: re.compile(pattern) for mark, pattern in _IN_FILES.items()}
_IN_RECORDS = re.compile(_pattern(".", ""))
_TO_PLAIN = {
    mark: str.maketrans(
        {mark: ".", NATIVE_MARK: "."}
        | dict.fromkeys(other + _SPACES, "")
        | dict.fromkeys(_MINUS, "-")
    )
    for mark, other in OTHER_MARK.items()
}
_EITHER_WAY = rf"^\s*'?[-+({_MINUS}]?[1-9][0-9]{{0,2}}[%s][0-9]{{3}}[-){_MINUS}]?\s*$"
_CHOSEN_DECIMAL = gettext_noop(
    "In “%(value)s” and the like, “%(mark)s” was read as the decimal mark, as the sender chose."
)
_CHOSEN_THOUSANDS = gettext_noop(
    "In “%(value)s” and the like, “%(mark)s” was read as a thousands mark, as the sender chose."
)


@dataclass(frozen=True)
class Notation:
    """`example` is a number that shows the mark. Records are not `grouped` in thousands."""

    mark: str = "."
    grouped: bool = True
    example: str = ""

    def read(self, cell: str) -> Decimal:
        pattern = _IN_FILES_COMPILED[self.mark] if self.grouped else _IN_RECORDS
        if len(cell) <= _LONGEST_NUMBER and pattern.match(cell):
            plain = cell.translate(_TO_PLAIN[self.mark]).strip()
            return Decimal("-" + plain.strip("()-") if plain[-1] in ")-" else plain)
        raise self._objection(cell)

    def _objection(self, cell: str) -> Unreadable:
        if cell.lstrip("+-" + _MINUS).lower() in {"nan", "snan", "inf", "infinity", "∞"}:
            return Unreadable("not_finite", gettext_noop("“%(value)s” is not a finite number."))
        if len(cell) > _LONGEST_NUMBER or not any(
            pattern.match(cell) for pattern in _IN_FILES_COMPILED.values()
        ):
            return Unreadable("not_a_number", gettext_noop("“%(value)s” is not a number."))
        if not self.grouped:
            return Unreadable(
                "not_a_number",
                gettext_noop("Write “%(value)s” with a decimal point and no thousands marks."),
            )
        return Unreadable(
            "mixed_decimal_marks",
            gettext_noop(
                "“%(value)s” and “%(example)s” have different decimal marks. Use one throughout."
            ),
            example=self.example,
        )


@dataclass(frozen=True)
class Numbers:
    """A column of numbers as text, with the row of each."""

    name: str
    cells: pl.Series
    rows: pl.Series

    @cached_property
    def marks(self) -> set[str]:
        # One search through all the text is several times faster than one per cell.
        joined = self.cells.str.join()
        return {mark for mark in ".," if joined.str.contains(mark, literal=True).item()}


def settle(
    fractions: Sequence[Numbers],
    integers: Sequence[Numbers],
    findings: Findings,
    choices: Choices = NO_CHOICES,
) -> tuple[Notation, list[Fault]]:
    """The file's notation, and a note if any number could have been read another way.

    Raises `MarkQuestion` where that other way is the one of a sender who can be asked.
    """
    # Whole numbers speak last: a program may save periods as `7.0` beside amounts like `12,5`.
    for columns in (fractions, integers):
        if proven := _proven(columns):
            grouped = _first_open([*fractions, *integers], OTHER_MARK[proven.mark])
            return proven, [_thousands_note(proven, *grouped)] if grouped else []
    point, comma = (_first_open([*fractions, *integers], mark) for mark in ".,")
    if (open_number := point or comma) and (mark := choices.decimal_mark):
        row, name, value = open_number
        message = _CHOSEN_DECIMAL if mark in value else _CHOSEN_THOUSANDS
        facts = {"value": value, "mark": "." if point else ","}
        note = Fault("decimal_mark_chosen", message, facts, row, name)
        return Notation(mark, example=value), [note]
    if point and comma:
        message = gettext_noop(
            "Either “%(value)s” or “%(example)s” has a thousands mark, and no other number tells"
            " which. Write the numbers without thousands marks."
        )
        (_, _, example), (row, name, value) = sorted([point, comma])
        facts = {"value": value, "example": example}
        findings.add(Fault("ambiguous_decimal_mark", message, facts, row, name))
    if lone := point or comma:
        row, name, value = lone
        mark = "." if point else ","
        if choices.language_mark == OTHER_MARK[mark] and not findings:
            readings = {each: Notation(each).read(value) for each in OTHER_MARK}
            raise MarkQuestion(row, name, value, readings)
        message = gettext_noop(
            "In “%(value)s” and the like, “%(mark)s” was read as the decimal mark."
        )
        note = Fault("decimal_mark_assumed", message, {"value": value, "mark": mark}, row, name)
        return Notation(mark, example=value), [note]
    return Notation(), []


def _proven(columns: Sequence[Numbers]) -> Notation | None:
    """The mark that most numbers prove, by being no number under the other one."""
    both = all(any(mark in column.marks for column in columns) for mark in ".,")
    # With one mark in sight, the first rows nearly always prove it, and spare reading the rest.
    for sample in (None,) if both else (200, None):
        votes: dict[str, list[pl.Series]] = {".": [], ",": []}
        for column in columns:
            cells = column.cells.slice(0, sample)
            cells = cells.filter(cells.str.contains("[.,]"))
            point, comma = (cells.str.contains(_IN_FILES[mark]) for mark in ".,")
            votes["."].append(cells.filter(point & ~comma))
            votes[","].append(cells.filter(comma & ~point))
        mark = max(votes, key=lambda mark: sum(map(len, votes[mark])))
        for proofs in votes[mark]:
            if len(proofs):
                return Notation(mark, example=shown(proofs[0]))
    return None


def _first_open(columns: Sequence[Numbers], mark: str) -> tuple[int, str, str] | None:
    """The row, column and text of the first number like `1.250`, which reads either way."""
    found = []
    for column in columns:
        if mark in column.marks:
            places = column.cells.str.contains(_EITHER_WAY % mark).arg_true()
            if len(places):
                found.append((column.rows[places[0]], column.name, shown(column.cells[places[0]])))
    return min(found, default=None)


def _thousands_note(notation: Notation, row: int, name: str, value: str) -> Fault:
    message = gettext_noop(
        "In “%(value)s” and the like, “%(mark)s” was read as a thousands mark, since the file"
        " also has “%(example)s”."
    )
    facts = {"value": value, "mark": OTHER_MARK[notation.mark], "example": notation.example}
    return Fault("thousands_mark_read", message, facts, row, name)
