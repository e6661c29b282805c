from collections.abc import Iterable, Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from markets.common.tables import write_csv, write_xlsx

FORMATS = {
    "csv": (write_csv, "text/csv; charset=utf-8"),
    "xlsx": (write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def table_download(
    name: str, file_format: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> HttpResponse:
    write, content_type = FORMATS[file_format]
    return attachment(f"{name}.{file_format}", write(header, rows), content_type)


def attachment(name: str, content: bytes, content_type: str, status: int = 200) -> HttpResponse:
    disposition = content_disposition_header(True, name)
    return HttpResponse(content, content_type, status, headers={"Content-Disposition": disposition})
