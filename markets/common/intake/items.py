"""Partial acceptance: a fault refuses its own item, and the others are tried again.

An item is one of a PIPE file's, or else the rows that the kind keeps together.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import polars as pl
from django.db import transaction

from markets.common.faults import Fault, Refused, Unavailable, gettext_noop
from markets.common.intake.kinds import EACH_ROW, Receipt, Sending
from markets.common.tables import Document, Findings, ItemisedFindings, Items, Table

# Each round finds the faulty items of one stage of the checks.
MAX_ROUNDS = 20
# It is reported on a series' last row, but all the rows after the clocks change are misplaced.
_WRONG_DAY = "wrong_period_count"


@dataclass
class Itemised:
    """A table with all its rows, those with a cell that can't be read too."""

    table: Table
    items: Items
    # Where the sender wrote rows and not items, it is owed each row's own fault.
    row_faults: list[Fault] | None = None
    falls_too: Fault | None = None

    def sound(self) -> Table:
        frame = self.table.frame
        numbers = pl.Series(self.items.numbers, dtype=pl.Int64).gather(frame["row"] - 1)
        return replace(self.table, frame=frame.filter(~numbers.is_in(list(self.items.refused))))

    def refuse(self, faults: list[Fault]) -> None:
        if self.row_faults is not None:
            if any(not fault.row or fault.code == _WRONG_DAY for fault in faults):
                raise Refused([*self.row_faults, *faults])
            self.row_faults += faults
        self.items.refuse(faults)


def read_by_item(sending: Sending, document: Document) -> Itemised:
    unreadable = ItemisedFindings(document.numbers if isinstance(document, Items) else ())
    table = sending.read(document, unreadable=unreadable)
    if isinstance(document, Items):
        itemised = Itemised(table, document)
    else:
        # A row that spills over isn't in the table, so nothing tells which others need it.
        if sending.kind.item is not EACH_ROW and _names_a_lost_row(unreadable.faults, table):
            unreadable.raise_if_any()
        numbers = _numbers(sending, table.frame, unreadable.faults)
        items = Items((), lines=range(1, len(numbers) + 1), numbers=numbers)
        itemised = Itemised(replace(table, items=numbers), items, [], sending.kind.item.falls_too)
    itemised.refuse(unreadable.faults)
    return itemised


def store_by_item(itemised: Itemised, store: Callable[[Table], Receipt]) -> Receipt:
    receipt = Receipt()
    for _ in range(MAX_ROUNDS):
        if (sound := itemised.sound()).frame.is_empty():
            break
        try:
            with transaction.atomic():
                receipt = store(sound)
        except Unavailable:
            raise
        except Refused as refusal:
            itemised.refuse(refusal.all_faults)
        else:
            break
    else:
        message = gettext_noop("The file has too many kinds of fault for this item to be checked.")
        itemised.refuse([Fault("too_many_faults", message)])
    return (
        _of_items(itemised, receipt) if itemised.row_faults is None else _of_rows(itemised, receipt)
    )


def _names_a_lost_row(faults: list[Fault], table: Table) -> bool:
    return bool(faults) and not {fault.row for fault in faults} <= set(table.frame["row"])


def _numbers(sending: Sending, frame: pl.DataFrame, unreadable: list[Fault]) -> list[int]:
    """Each row's item, which has the number of its first row."""
    last = max([*frame["row"].sort().tail(1), *(fault.row or 0 for fault in unreadable)], default=0)
    first = pl.col("row").min().over(pl.struct(_named(sending)))
    numbers = frame.select(first).to_series()
    return pl.int_range(1, last + 1, eager=True).scatter(frame["row"] - 1, numbers).to_list()


def _named(sending: Sending) -> list[pl.Expr]:
    return [part.alias(str(n)) for n, part in enumerate(sending.kind.item.key(sending))]


def _of_items(itemised: Itemised, stored: Receipt) -> Receipt:
    """It counts items, and lists one fault for each."""
    items = itemised.items
    items.leave_out(stored.refused.faults)
    faults = [*items.refused.values(), *(late[0] for late in items.late.values())]
    receipt = replace(stored, stored=len(items.standing), skipped=0, refused=Findings())
    receipt.notes = [*map(items.on_line, stored.notes)]
    receipt.unchanged = (stored.unchanged or 0) + stored.skipped
    receipt.refused.extend(faults, len(faults))
    return receipt


def _of_rows(itemised: Itemised, stored: Receipt) -> Receipt:
    faults, findings = itemised.row_faults or [], ItemisedFindings()
    findings.extend([*faults, *stored.refused.faults], len(faults) + stored.refused.total)
    if also := itemised.falls_too:
        fallen = itemised.table.frame.join(itemised.sound().frame, on="row", how="anti")
        fallen = fallen.filter(~pl.col("row").is_in([fault.row for fault in faults]))
        findings.add_rows(fallen.unique("row"), also.code, also.message, also.column)
    return replace(stored, refused=findings)
