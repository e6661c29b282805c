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
    disposition = content_disposition_header(True, f"{name}.{file_format}")
    return HttpResponse(
        write(header, rows), content_type, headers={"Content-Disposition": disposition}
    )
