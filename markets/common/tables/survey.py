"""Walks a workbook's XML before it is loaded, for what the loader would miss or choke on."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.cells import ERROR_PREFIX, UNCOMPUTED
from markets.common.tables.containers import DAMAGED
from markets.common.tables.limits import MAX_XML_DEPTH
from markets.common.tables.nesting import too_deep_at

_UNSAFE = Fault(
    "unsafe_xml",
    gettext_noop("The workbook's XML has a DTD, or is more than %(limit)s levels deep."),
    {"limit": MAX_XML_DEPTH},
)
_KEPT_ELEMENTS = {"sheet", "Relationship", "calcPr", "sst"}
_DOCTYPE = re.compile(rb"[^<]*+(?:<\?[^>]*+>[^<]*+)*+<!DOCTYPE")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})"[^<>/]*><(?:v|is|f)[ >]')
_TAIL_BYTES = 64 * 1024


def glance(xml: bytes) -> tuple[int, int]:
    """The fewest rows and columns that a walk would find, or its refusal, in far less time.

    It knows only how spreadsheets usually write XML, so the walk checks all this again.
    """
    if _DOCTYPE.match(xml) or too_deep_at(xml) is not None:
        raise Refused(_UNSAFE)
    last_cells = _FILLED_CELL.findall(xml[-_TAIL_BYTES:])
    rows = [int(row) for _, row in last_cells]
    columns = [_column_number(letters.decode()) for letters, _ in last_cells]
    return max(rows, default=0) or xml.count(b"</v></c></row>"), max(columns, default=0)


@dataclass
class Survey:
    """`rows` and `columns` reach the last filled cell. `flawed` is by row and column, from 1.

    With `zeros_are_placeholders`, the program that wrote the formulas didn't compute them.
    """

    zeros_are_placeholders: bool = False
    rows: int = 0
    columns: int = 0
    flawed: dict[tuple[int, int], str] = field(default_factory=dict)
    elements: list[tuple[str, dict[str, str]]] = field(default_factory=list)

    def walk(self, xml: bytes) -> "Survey":
        self._depth = self._row = self._column = self._cell_row = 0
        self._type = ""
        self._is_formula = False
        self._stored: list[str] | None = None
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = _refuse_doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        try:
            self._parser.Parse(xml, True)
        except expat.ExpatError as error:
            raise Refused(DAMAGED) from error
        return self

    def named(self, name: str) -> list[dict[str, str]]:
        return [attributes for each, attributes in self.elements if each == name]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_XML_DEPTH:
            raise Refused(_UNSAFE)
        name = name.rpartition(":")[2]
        if name == "c":
            self._start_cell(attributes)
        elif name in ("v", "is", "f"):
            self.rows = max(self.rows, self._cell_row)
            self.columns = max(self.columns, self._column)
            if name == "f":
                self._is_formula = True
            elif self._is_formula or self._type == "e":
                self._stored = []
                self._parser.CharacterDataHandler = self._stored.append
        elif name == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = 0
        elif name in _KEPT_ELEMENTS:
            self.elements.append((name, {k.rpartition(":")[2]: v for k, v in attributes.items()}))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        self._type = attributes.get("t", "")
        if reference := attributes.get("r"):
            letters = reference.rstrip("0123456789")
            self._column = _column_number(letters)
            self._cell_row = int(reference[len(letters) :] or self._row)
        else:
            self._column += 1
            self._cell_row = self._row
        if self._cell_row < 1:
            raise Refused(DAMAGED)

    def _end(self, name: str) -> None:
        self._depth -= 1
        if (self._is_formula or self._type == "e") and name.rpartition(":")[2] == "c":
            if flaw := self._flaw():
                self.flawed[self._cell_row, self._column] = flaw
            self._parser.CharacterDataHandler = None
            self._is_formula, self._type, self._stored = False, "", None

    def _flaw(self) -> str | None:
        if self._stored is None:
            return UNCOMPUTED if self._is_formula else None
        stored = "".join(self._stored).strip()
        if self._type == "e":
            return ERROR_PREFIX + stored
        if stored == "0" and self.zeros_are_placeholders:
            return UNCOMPUTED
        # Only a formula that gives text can give nothing.
        return None if stored or self._type == "str" else UNCOMPUTED


def _refuse_doctype(*declaration: object) -> None:
    raise Refused(_UNSAFE)


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise Refused(DAMAGED)
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
