"""Values as PIPE writes them. A faulty one gets the code that it would get in a table's cell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from sys import intern
from typing import Any, NamedTuple, NoReturn, TypeAlias

from markets.common.faults import Refused, gettext_noop
from markets.common.tables.cells import Unreadable, cell_text, shown
from markets.common.tables.kinds import Kind
from markets.common.tables.notation import Notation
from markets.common.tables.temporal import Day
from markets.common.tables.words import Flag
from markets.common.xml import Node, refusal_at

_COMMA, _POINT = Notation(",", example="12,5"), Notation(".", example="12.5")
_PLAIN = Notation(grouped=False)
_USUAL = re.compile(r"-?[0-9]{1,15}(?:,[0-9]{1,15})?")
_EITHER_WAY = re.compile(r"\W?[1-9][0-9]{0,2}\.[0-9]{3}")
_OF_QUANTITY = frozenset({"Period"})


class Row(NamedTuple):
    """A row of the table that the market's service takes, and its line in the file."""

    line: int
    cells: dict[str, Any]


@dataclass(frozen=True)
class Span:
    """The same row for each of some periods. It can be counted before its rows are made."""

    row: Row
    periods: range

    def __len__(self) -> int:
        return len(self.periods)

    def __iter__(self) -> Iterator[Row]:
        return (Row(self.row.line, self.row.cells | {"period": each}) for each in self.periods)


Rows: TypeAlias = list[Row] | Span


def number(node: Node, attribute: str | None = None) -> Decimal:
    """Exactly as written, with a decimal comma. A point passes where it can mean only one thing."""
    text = node.attributes.get(attribute, "") if attribute else node.text
    if _USUAL.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if _EITHER_WAY.fullmatch(text):
        message = gettext_noop("“%(value)s” can be read in two ways. Use a decimal comma alone.")
        raise refusal_at(node, "ambiguous_decimal_mark", message, value=text)
    try:
        return (_POINT if text.count(".") == 1 and "," not in text else _COMMA).read(text)
    except Unreadable as objection:
        raise Refused(objection.fault(text, node.line, attribute or node.name)) from None


def typed(kind: Kind, node: Node, value: object = None) -> Any:
    """The node's text, or a value taken from the node, as a table's column would read it."""
    cell = node.text if value is None else cell_text(value) or ""
    try:
        return kind.read(cell, _PLAIN)
    except Unreadable as objection:
        raise Refused(objection.fault(cell, node.line, node.name)) from None


def day_of(node: Node) -> date:
    return _day(node.text) or typed(Day(), node)


@lru_cache
def _day(text: str) -> date | None:
    """A file repeats its few days in every item."""
    try:
        return Day().read(text, _PLAIN)
    except Unreadable:
        return None


def is_yes(node: Node, attribute: str, default: bool) -> bool:
    if (text := node.attributes.get(attribute)) is None:
        return default
    return text == "Yes" or (text != "No" and typed(Flag(), node, text))


def megawatts_of(node: Node, minutes: int = 60) -> Decimal:
    """The mean power over a period of this length."""
    match node.attributes.get("UnitOfMeasure", "MWh").strip().upper():
        case "MW":
            return number(node)
        case "MWH":
            return number(node) * (60 // minutes)
    message = gettext_noop("It must be one of %(codes)s.")
    raise refusal_at(node, "unknown_keyword", message, codes="MWh, MW")


def series_of(node: Node, column: str) -> list[Row]:
    """A row for each `<Quantity Period="1">`, which holds MW."""
    rows = []
    for quantity in node.all("Quantity") or [node.need("Quantity")]:
        period = Parts(quantity, _OF_QUANTITY).attribute("Period")
        rows.append(Row(quantity.line, {"period": period, column: number(quantity)}))
    return rows


class Parts(dict[str, Node]):
    """An element's children by name, but for those that may come `many` times.

    A child or an attribute that isn't in `names` is refused: passed over, a misspelt price would
    leave a purchase at any price. So is a child that is asked for, and is missing or empty.
    """

    def __init__(self, node: Node, names: frozenset[str], *many: str) -> None:
        single = [child for child in node.children if child.name not in many]
        super().__init__({child.name: child for child in single})
        self.node = node
        if not (self.keys() <= names and node.attributes.keys() <= names):
            name = min((self.keys() | node.attributes.keys()) - names)
            message = gettext_noop("%(parent)s takes no %(name)s.")
            facts = {"parent": node.name, "name": shown(name)}
            raise refusal_at(self.get(name, node), "unknown_element", message, **facts)
        if len(self) < len(single):
            for name in self:
                node.find(name)

    def __missing__(self, name: str) -> NoReturn:
        message = gettext_noop("%(parent)s lacks %(name)s.")
        raise refusal_at(self.node, "missing_value", message, parent=self.node.name, name=name)

    def text(self, name: str) -> str:
        """A large file repeats its few codes, which then share their memory."""
        return intern(self[name].text) or self.__missing__(name)

    def attribute(self, name: str) -> str:
        return intern(self.node.attributes.get(name, "").strip()) or self.__missing__(name)


def number_text(value: Decimal) -> str:
    return f"{value + 0:f}".replace(".", ",")


def day_text(day: date) -> str:
    return f"{day:%Y%m%d}"
