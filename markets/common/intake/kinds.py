"""The declaration of a kind of document. Every door is made from it.

Each is declared beside the code that stores it, and `config/documents.py` lists them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import polars as pl
from django.conf import settings
from django.db.models import QuerySet

from markets.common.actors import (
    Actor,
    require,
    require_registry_keeper,
    require_staff,
    require_trader,
)
from markets.common.faults import Fault, gettext_noop
from markets.common.intake.arrival import arrived_at
from markets.common.locks import operator_lock
from markets.common.models import Submission
from markets.common.tables import Document, Findings, Layout, Table, read_table
from markets.common.wiring import wiring

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


class Senders(Enum):
    TRADERS = auto()
    TERNA_AND_STAFF = auto()
    TRADERS_AND_STAFF = auto()
    STAFF = auto()
    SANDBOX_STAFF = auto()
    ANYONE = auto()
    # In a sandbox these let a manager in too. The kind holds it to its own operator's rows.
    STAFF_OR_SANDBOX = auto()
    TERNA_AND_STAFF_OR_SANDBOX = auto()

    def include(self, actor: Actor) -> bool:
        rehearses = settings.CONGRUA_SANDBOX and actor.may_manage and not actor.is_terna
        return {
            Senders.TRADERS: actor.may_trade,
            Senders.TERNA_AND_STAFF: actor.keeps_registry,
            Senders.TRADERS_AND_STAFF: actor.may_trade or actor.is_staff,
            Senders.STAFF: actor.is_staff,
            Senders.SANDBOX_STAFF: actor.is_staff and settings.CONGRUA_SANDBOX,
            Senders.ANYONE: True,
            Senders.STAFF_OR_SANDBOX: actor.is_staff or rehearses,
            Senders.TERNA_AND_STAFF_OR_SANDBOX: actor.keeps_registry or rehearses,
        }[self]

    def require(self, actor: Actor) -> None:
        if not self.include(actor):
            refusals = {
                Senders.TERNA_AND_STAFF: require_registry_keeper,
                Senders.TERNA_AND_STAFF_OR_SANDBOX: require_registry_keeper,
                Senders.STAFF: require_staff,
                Senders.STAFF_OR_SANDBOX: require_staff,
                Senders.SANDBOX_STAFF: _require_sandbox_staff,
            }
            refusals.get(self, require_trader)(actor)


def _require_sandbox_staff(actor: Actor) -> None:
    require_staff(actor)
    require(settings.CONGRUA_SANDBOX, gettext_noop("Only a sandbox takes this table."))


@dataclass
class Receipt:
    """What became of a table's rows."""

    stored: int = 0
    # Rows that repeat what stands, and were not stored again.
    skipped: int = 0
    # Rows that are refused without blocking the others, such as late ones.
    refused: Findings = field(default_factory=Findings)
    notes: list[Fault] = field(default_factory=list)
    # Values or offers that stood, and now have nothing in their place.
    revoked: int = 0
    # Stored rows that repeat what stood. If left out, both are counted from the kind's export.
    unchanged: int | None = None


@dataclass(frozen=True)
class Sending:
    """One document on its way in. Its `submission` is saved once the locks are held."""

    kind: DocumentKind
    actor: Actor
    submission: Submission
    # What was said beside the table, such as the `day` of rows that name none.
    options: Mapping[str, Any]
    # For a kind's `locks` and `check` to share what they work out. Its `store` reads afresh.
    before_locks: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    @property
    def day(self) -> date | None:
        return self.options.get("day")

    @property
    def day_of_row(self) -> pl.Expr:
        """For an item's key: rows that name the chosen day belong with those that name none."""
        return pl.col("day").fill_null(self.day or date.min)

    @property
    def at(self) -> datetime:
        """The instant of receipt, by which every gate is judged."""
        return self.submission.received_at or arrived_at()

    def read(self, document: Document, **options: Any) -> Table:
        """As `read_table`, for this sender and day."""
        known = partial(wiring().codes_meant, self.actor)
        return read_table(document, self.kind.layout, day=self.day, known_codes=known, **options)

    def days(self, table: Table) -> list[date]:
        """The flow days that the table's `day` column names, or that were chosen for it."""
        if self.day or "day" not in table.frame:
            return [self.day] if self.day else []
        return table.frame["day"].drop_nulls().unique().sort().to_list()


class Export(NamedTuple):
    """Writes stored rows as a table that the kind reads again."""

    header: Sequence[str]
    lines: Callable[[Any], Iterable[Sequence[object]]]


class Replaces(NamedTuple):
    """What a document takes the place of, so that it overwrites nothing unseen."""

    # The columns that name one thing that a row replaces, in the table and in the export.
    cell: tuple[str, ...]
    # The `Versioned` rows that the sender may touch on these days, superseded ones too.
    # Where nothing is kept by version, the acknowledgements tell what has changed.
    versions: Callable[[Sending, list[date]], QuerySet] | None = None


class Item(NamedTuple):
    """Which rows stand or fall together, when a fault is to refuse only its own."""

    # The same for the rows of one item.
    key: Callable[[Sending], Sequence[pl.Expr]]
    # For a sound row that falls with another. Its facts are the row's columns.
    falls_too: Fault | None = None


EACH_ROW = Item(lambda sending: [pl.col("row")])


def own_lock(sending: Sending, table: Table) -> Iterable[str]:
    return [operator_lock(sending.actor.operator)]


def named_days(sending: Sending, table: Table) -> Iterable[tuple[date, date]]:
    return ((day, day) for day in sending.days(table))


def days_of_rows(sending: Sending, table: Table, dated: pl.Expr) -> Iterable[tuple[date, date]]:
    """For a kind whose other rows are predefined, and hold for any day."""
    rows = table.frame.filter(dated)
    return named_days(sending, replace(table, frame=rows)) if rows.height else ()


def goes_on(operator: str) -> None:
    """For a kind that a suspended operator may still send."""


@dataclass(frozen=True, kw_only=True, eq=False)
class DocumentKind:
    # The `kind` of its acknowledgements, and its name in addresses.
    name: str
    label: StrOrPromise
    # What the table must hold, for the portal and the admin.
    hint: StrOrPromise = ""
    # What sending it does, for the API's schema.
    description: str = ""

    layout: Layout
    # For a file in another format: gives the rows of `layout`, or the table itself.
    unwrap: Callable[[Sending, Document], Document | Table] = lambda sending, document: document
    # The column whose codes the acknowledgement lists.
    subject: str = ""
    flow_days: Callable[[Sending, Table], Iterable[tuple[date, date]]] = named_days

    senders: Senders
    # Raises `Refused` if this operator is suspended, and so may not send it.
    under_suspension: Callable[[str], None] = goes_on
    # The kinds of gate at which it is read. With any, it is stamped by its arrival. Without, it
    # takes effect once it holds its locks.
    gates: tuple[str, ...] = ()
    locks: Callable[[Sending, Table], Iterable[str]] = own_lock
    # Taken before `locks`, and together with others, unless `locks` names them too.
    shared_locks: tuple[str, ...] = ()
    # Whether it keeps all other writers out.
    alone: Callable[[Table], bool] = lambda table: False
    # The other operators who write the same rows. Their earlier requests go first.
    follows: Callable[[Sending, Table], Iterable[str]] = lambda sending, table: ()

    # Raises `Refused` with the faults that can be found without a lock. It stores nothing.
    check: Callable[[Sending, Table], object]
    # Checks again, under the locks, and stores. It raises `Refused` to refuse it all.
    store: Callable[[Sending, Table], Receipt]
    # None for a kind that only adds.
    replaces: Replaces | None = None
    item: Item = EACH_ROW
    export: Export | None = None

    @property
    def is_dated(self) -> bool:
        """Whether a flow day may be chosen for the rows that name none."""
        return any(column.name == "day" for column in self.layout.columns)


def all_kinds() -> dict[str, DocumentKind]:
    return {kind.name: kind for kind in wiring().document_kinds}
