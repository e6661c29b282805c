"""The names of release 0.1.0 for what `intake` does."""

from collections.abc import Callable, Iterable

from markets.common.actors import Actor
from markets.common.intake.acknowledging import refuse_unread
from markets.common.intake.items import MAX_ROUNDS
from markets.common.intake.kinds import DocumentKind, Receipt, Senders
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.tables import Document, Layout, Table

__all__ = ["MAX_ROUNDS", "Receipt", "refuse_unread", "submit"]


def submit(
    actor: Actor,
    kind: str,
    document: Document,
    layout: Layout | Callable[[], Table],
    store: Callable[[Table, Submission], Receipt],
    *,
    locks: Iterable[str] = (),
    alone: bool = False,
    check: Callable[[Table], object] | None = None,
) -> Submission:
    """Takes a table of a kind that isn't declared. The caller has authorised the actor."""
    declared = DocumentKind(
        name=kind,
        label=kind,
        layout=layout if isinstance(layout, Layout) else Layout(()),
        unwrap=lambda sending, sent: sent if isinstance(layout, Layout) else layout(),
        senders=Senders.ANYONE,
        locks=lambda sending, table: locks,
        alone=lambda table: alone,
        check=lambda sending, table: check and check(table),
        store=lambda sending, table: store(table, sending.submission),
    )
    return take(declared, actor, document)
