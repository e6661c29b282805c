"""Many days' files as one: a table with all their rows, or a zip of documents."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, TypeAlias, TypeVar

from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext

from markets.common.faults import Refused
from markets.common.portal.downloads import long_download, saved_download
from markets.common.spans import Span, has_nothing
from markets.common.tables.containers import save_zip

# A header, and the rows under it.
Sheet: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]
T = TypeVar("T")

ZIP = "application/zip"
_ROWS_AT_ONCE = 5_000


def each_day(days: Iterable[date], read: Callable[[date], Iterable[T]]) -> Iterator[T]:
    """All that is read for each day, passing over those that have no rules or no such session."""
    for day in days:
        try:
            yield from read(day)
        except Refused as refusal:
            if not has_nothing(refusal):
                raise


def with_day(sheet: Sheet, day: date) -> Sheet:
    """The day comes last, so that no column changes its place. `flowdate` is GME's name for it."""
    header, rows = sheet
    if "day" in header or "flowdate" in header:
        return sheet
    return [*header, "day"], ([*row, day] for row in rows)


def merged(names: Sequence[str], more: Sequence[str]) -> list[str]:
    """Each new name goes after the one that it follows in `more`."""
    found, place = list(names), 0
    for name in more:
        if name not in found:
            found.insert(place, name)
        place = found.index(name) + 1
    return found


def joined_download(name: str, file_format: str, sheets: Iterable[Sheet]) -> HttpResponseBase:
    """It has every column that any sheet has, as days differ in their periods and zones.

    Those are known only after the last, so the rows wait on disk.
    """
    header: list[str] = []
    with TemporaryFile() as waiting:
        for own_header, rows in sheets:
            header, rest = merged(header, own_header), iter(rows)
            while some := list(islice(rest, _ROWS_AT_ONCE)):
                pickle.dump((list(own_header), some), waiting)
        if not header:
            raise Http404(gettext("These days have no such results."))
        return long_download(name, file_format, header, _aligned(waiting, header))


def _aligned(waiting: IO[bytes], header: list[str]) -> Iterator[Sequence[object]]:
    end = waiting.tell()
    waiting.seek(0)
    while waiting.tell() < end:
        own_header, rows = pickle.load(waiting)
        if own_header == header:
            yield from rows
        else:
            places = [own_header.index(name) if name in own_header else None for name in header]
            yield from ([None if at is None else row[at] for at in places] for row in rows)


def zip_of_days(
    name: str, span: Span, files_of: Callable[[date], Iterable[tuple[str, bytes]]]
) -> HttpResponseBase:
    """For documents that are of one day by their nature. `files_of` gives names and contents."""
    return saved_download(name, ZIP, lambda file: save_zip(file, each_day(span, files_of)))
