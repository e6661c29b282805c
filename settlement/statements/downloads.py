"""The files that the portal and the API both give."""

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase

from markets.common.portal.downloads import FORMATS, attachment, long_download
from markets.ledger.models import LedgerLine
from settlement.statements.documents.lines import HEADER, line_rows
from settlement.statements.documents.sheets import statement_csv, statement_xlsx
from settlement.statements.models import Statement

LINE_FORMATS = {name: content_type for name, (_, content_type) in FORMATS.items()}
STATEMENT_FORMATS = {"pdf": "application/pdf", **LINE_FORMATS}


def statement_download(statement: Statement, file_format: str) -> HttpResponse:
    # ReportLab is slow to load, and most processes never write a PDF.
    from settlement.statements.documents.pdf import statement_pdf

    write = {"pdf": statement_pdf, "csv": statement_csv, "xlsx": statement_xlsx}[file_format]
    name = f"statement-{statement.number}.{file_format}"
    return attachment(name, write(statement), STATEMENT_FORMATS[file_format])


def lines_download(
    lines: QuerySet[LedgerLine], file_format: str, *name_parts: object
) -> HttpResponseBase:
    name = "-".join(map(str, ("settlement-lines", *name_parts)))
    return long_download(name, file_format, HEADER, line_rows(lines))
