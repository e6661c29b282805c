"""One day's rows: out of the database, and into it again. Both can be done twice."""

from collections.abc import Iterator
from datetime import date

import msgspec
from django.apps import apps
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from config.archive import rows
from config.archive.rows import ArchiveError, Rows
from config.archive.tables import ARCHIVED
from markets.common.calendar import ONE_DAY, days_between, local_instant
from markets.common.models import KeptDocument, Replacement, Submission
from markets.common.spans import Span


class Day(msgspec.Struct):
    day: date
    tables: list[Rows]
    # What was sent on this day. A later submission may share a document, which then stays too.
    documents: Rows
    # The ids of each submission and its document.
    senders: list[tuple[int, int]]

    @property
    def row_count(self) -> int:
        return sum(len(table.values) for table in (*self.tables, self.documents))


def days_with_rows(month: Span) -> list[date]:
    found = {day for day in days_between(*month.ends) if _received_on(day).exists()}
    for label, lookup in ARCHIVED.items():
        own = apps.get_model(label)._base_manager.filter(**{f"{lookup}__range": month.ends})
        found.update(own.order_by().values_list(lookup, flat=True).distinct())
    return sorted(found)


def read_day(day: date) -> Day:
    sent = _received_on(day).exclude(document=None)
    return Day(
        day=day,
        tables=[found for own in _tables_of(day) if (found := rows.read(own)).values],
        documents=rows.read(KeptDocument.objects.filter(pk__in=sent.values("document"))),
        senders=list(sent.order_by("id").values_list("id", "document")),
    )


@transaction.atomic
def remove_day(kept: Day) -> None:
    """Only if the archive has every row that is there, exactly as it is now."""
    archived = {table.model: table for table in kept.tables}
    present = read_day(kept.day).tables
    for table in present:
        if msgspec.msgpack.encode(table) != msgspec.msgpack.encode(archived.get(table.model)):
            raise ArchiveError(
                f"The rows of {table.model} for {kept.day} are not those in the archive. "
                "Restore the month, then archive it again."
            )
    for table in present:
        rows.delete(apps.get_model(table.model), table.ids)
    for some in rows.batches(submission for submission, _ in kept.senders):
        Submission.objects.filter(pk__in=some).update(document=None)
    is_shared = Exists(Submission.objects.filter(document=OuterRef("pk")))
    for some in rows.batches(kept.documents.ids):
        unused = KeptDocument.objects.filter(~is_shared, pk__in=some)
        rows.delete(KeptDocument, list(unused.values_list("pk", flat=True)))


@transaction.atomic
def put_back_day(kept: Day) -> None:
    put_back_tables(kept)
    shared = {
        pk
        for some in rows.batches(kept.documents.ids)
        for pk in KeptDocument.objects.filter(pk__in=some).values_list("pk", flat=True)
    }
    rows.insert(kept.documents, but_for=shared)
    for pk, document in kept.senders:
        Submission.objects.filter(pk=pk).update(document=document)


def put_back_tables(kept: Day) -> None:
    own = {each.model._meta.label: each for each in _tables_of(kept.day)}
    for table in kept.tables:
        rows.model_for(table.model, table.columns)
        if table.model not in own:
            raise ArchiveError(f"This release doesn't archive {table.model}.")
        rows.insert(table, but_for=set(own[table.model].values_list("pk", flat=True)))


def _tables_of(day: date) -> Iterator[QuerySet]:
    for label, lookup in ARCHIVED.items():
        yield apps.get_model(label)._base_manager.filter(**{lookup: day})
    yield Replacement.objects.filter(submission__in=_received_on(day))


def _received_on(day: date) -> QuerySet[Submission]:
    return Submission.objects.filter(
        received_at__gte=local_instant(day), received_at__lt=local_instant(day + ONE_DAY)
    )
