"""Values as PIPE writes them. A faulty one gets the code that it would get in a table's cell."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

from markets.common.faults import Refused, gettext_noop
from markets.common.tables.cells import Unreadable, cell_text, shown
from markets.common.tables.kinds import Kind
from markets.common.tables.notation import Notation
from markets.common.xml import Node, refusal_at

_COMMA, _POINT = Notation(",", example="12,5"), Notation(".", example="12.5")
_PLAIN = Notation(grouped=False)
_EITHER_WAY = re.compile(r"\W?[1-9][0-9]{0,2}\.[0-9]{3}")


def number(node: Node, attribute: str | None = None) -> Decimal:
    """Exactly as written, with a decimal comma. A point passes where it can mean only one thing."""
    text = node.attributes.get(attribute, "") if attribute else node.text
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


def parts_of(node: Node, names: frozenset[str], many: str = "") -> dict[str, Node]:
    """Its children by name, but for those named `many`.

    A child or an attribute that isn't in `names` is refused: passed over, a misspelt price would
    leave a purchase at any price.
    """
    parts = {child.name: child for child in node.children if child.name != many}
    if not (parts.keys() <= names and node.attributes.keys() <= names):
        name = min((parts.keys() | node.attributes.keys()) - names)
        message = gettext_noop("%(parent)s takes no %(name)s.")
        at = parts.get(name, node)
        raise refusal_at(at, "unknown_element", message, parent=node.name, name=shown(name))
    if len(parts) < len(node.children):
        for name in parts:
            node.find(name)
    return parts


def number_text(value: Decimal) -> str:
    return f"{value + 0:f}".replace(".", ",")


def day_text(day: date) -> str:
    return f"{day:%Y%m%d}"
