from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice
from tempfile import TemporaryFile
from typing import IO

from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header

from markets.common.tables import write_csv, write_xlsx
from markets.common.tables.writer import save_csv, save_xlsx

FORMATS = {
    "csv": (write_csv, "text/csv; charset=utf-8"),
    "xlsx": (write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
_SAVERS = {"csv": save_csv, "xlsx": save_xlsx}
CELLS_IN_MEMORY = 200_000


def table_download(
    name: str, file_format: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> HttpResponse:
    write, content_type = FORMATS[file_format]
    return attachment(f"{name}.{file_format}", write(header, rows), content_type)


def long_download(
    name: str, file_format: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> HttpResponseBase:
    """For rows that may not fit in memory: give an iterator.

    A long file is streamed from disk once it is whole, so a failure is an error, not a short file.
    """
    rest, room = iter(rows), CELLS_IN_MEMORY // len(header)
    if len(first := list(islice(rest, room))) < room:
        return table_download(name, file_format, header, first)
    save = partial(_SAVERS[file_format], header=header, rows=chain(first, rest))
    return saved_download(f"{name}.{file_format}", FORMATS[file_format][1], save)


def saved_download(
    name: str, content_type: str, save: Callable[[IO[bytes]], None]
) -> HttpResponseBase:
    """Of what `save` writes to a file on disk, which goes when the answer has been sent."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        save(file)
        on_failure.pop_all()
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=name, content_type=content_type)


def attachment(name: str, content: bytes, content_type: str, status: int = 200) -> HttpResponse:
    disposition = content_disposition_header(True, name)
    return HttpResponse(content, content_type, status, headers={"Content-Disposition": disposition})
