from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from tempfile import TemporaryFile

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
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        _SAVERS[file_format](file, header, chain(first, rest))
        on_failure.pop_all()
    file.seek(0)
    content_type = FORMATS[file_format][1]
    filename = f"{name}.{file_format}"
    return FileResponse(file, as_attachment=True, filename=filename, content_type=content_type)


def attachment(name: str, content: bytes, content_type: str, status: int = 200) -> HttpResponse:
    disposition = content_disposition_header(True, name)
    return HttpResponse(content, content_type, status, headers={"Content-Disposition": disposition})
