"""How a market takes its items out of PIPE files. `config/documents.py` lists the types."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from markets.common.actors import Actor
from markets.common.faults import Fault
from markets.common.models import Submission
from markets.common.pipe.values import Rows
from markets.common.tables import Items
from markets.common.xml import Node


@dataclass(frozen=True, eq=False)
class ItemType:
    # By the name of an item's element. A reader gives at least one row, or raises `Refused`.
    readers: Mapping[str, Callable[[Node], Rows]]
    # Takes all of a file's items of this type, and marks those that it refuses.
    submit: Callable[[Actor, Items], Submission | None]
    # The element that each of the table's columns comes from. A key may start with the item's name.
    elements: Mapping[str, str] = field(default_factory=dict)
    # For an element that several markets share.
    claims: Callable[[Node], bool] = lambda item: True
    # The other operators whose locks `submit` takes.
    parties: Callable[[Actor, Items], Iterable[str]] = lambda actor, items: ()
    # A note for each part of an item that its reader passes over on purpose.
    unused: Callable[[Node], Iterable[Fault]] = lambda item: ()

    def element_of(self, item: str, column: str | None) -> str | None:
        return self.elements.get(f"{item} {column}") or self.elements.get(column or "", column)
