"""The portal's one table. It filters, sorts, pages and downloads, with its state in the URL."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import django_tables2
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template import Context
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.portal.cells import CellWriter
from markets.common.portal.downloads import FORMATS, table_download
from markets.common.portal.filters import ColumnFilters, Rows
from markets.common.portal.formats import figure
from markets.common.portal.joining import Sheet, with_day


class PortalTable(django_tables2.Table):
    """Declare `portal.columns` on a subclass, and put an instance in a `PortalView`'s context.

    `{% include "common/table.html" with table=... %}` shows it. The columns' names head its
    files. A page's second table needs a `prefix`.
    """

    title: Any = ""
    file_name = "table"
    when_empty: Any = _("Nothing here yet.")
    rows_per_page = 50
    # For a page whose own parameters are named like the table's columns.
    filter_prefix = ""
    # The page's flow day, which its files then have in every row.
    file_day: date | None = None

    def __init__(
        self,
        rows: Iterable[Any],
        request: HttpRequest,
        prefix: str = "",
        exclude: Sequence[str] = (),
        **options: Any,
    ) -> None:
        columns = {name: c for name, c in self.base_columns.items() if name not in exclude}
        given: Rows = rows if isinstance(rows, QuerySet) else list(rows)
        self.filters = ColumnFilters(columns, given, request.GET, self.filter_prefix or prefix)
        prefix = prefix and f"{prefix}-"
        super().__init__(self.filters.rows(), prefix=prefix, exclude=exclude, **options)
        self.request = request
        self.html_id = f"{prefix}table"
        if order := request.GET.get(self.prefixed_order_by_field):
            self._sort(order)
        self.paginator = Paginator(self.rows, self.rows_per_page)
        self.page = self.paginator.get_page(request.GET.get(self.prefixed_page_field))

    def _sort(self, order: str) -> None:
        if order.removeprefix("-") not in self.columns:
            return
        self.order_by = [order]
        if isinstance(rows := self.data.data, QuerySet) and self.order_by:
            # Rows that tie could otherwise change pages between two requests.
            self.data.data = rows.order_by(*rows.query.order_by, "-pk")

    @cached_property
    def cell_writers(self) -> list[CellWriter]:
        return [CellWriter(column) for column in self.columns]

    def cells_of(self, row: Any, context: Context) -> str:
        """As HTML. Each writer escapes its own."""
        return "".join(writer.html(row, context) for writer in self.cell_writers)

    @property
    def header_looks(self) -> list[object]:
        """For `{% kept %}`: all that its row of headings depends on."""
        columns = [
            (
                each.name,
                str(each.header),
                each.orderable,
                each.column.css_class,
                str(each.column.unit),
            )
            for each in self.columns
        ]
        return [type(self), self.html_id, str(self.order_by), self.request.GET.urlencode(), columns]

    @property
    def download_format(self) -> str | None:
        asked = self.request.GET.get(f"{self.prefix}download")
        return asked if asked in FORMATS else None

    def download(self, file_format: str, *name_parts: object) -> HttpResponse:
        """All pages, as filtered and sorted."""
        name = "-".join(map(str, (self.file_name, *name_parts)))
        sheet = with_day(self.sheet(), self.file_day) if self.file_day else self.sheet()
        return table_download(name, file_format, *sheet)

    def sheet(self) -> Sheet:
        """The header and the rows of its files."""
        return self.file_header(), map(self.file_row, self.data)

    def series(self, record: Any) -> list[int]:
        """In kW, for a table whose rows end in a value per period."""
        return []

    def file_header(self) -> Sequence[str]:
        return [column.name for column in self._file_columns]

    def file_row(self, record: Any) -> Sequence[object]:
        return [_exported(column, record) for column in self._file_columns]

    @cached_property
    def _file_columns(self) -> list[Any]:
        return [c for c in self.columns.iterall() if not c.column.exclude_from_export]

    @property
    def rows_shown(self) -> str:
        return rows_label(self.page.start_index(), self.page.end_index(), self.paginator.count)

    @property
    def is_filtered(self) -> bool:
        return any(field.data for field in self.filters.form)

    def kept_parameters(self) -> Iterator[tuple[str, str]]:
        """What of the URL a change of filters leaves as it is."""
        own = {self.prefixed_page_field, *(field.html_name for field in self.filters.form)}
        return ((name, str(value)) for name, value in self.request.GET.items() if name not in own)

    @property
    def unfiltered_url(self) -> str:
        return f"{self.request.path}?{urlencode(list(self.kept_parameters()))}".rstrip("?")

    def download_links(self) -> Iterator[tuple[str, str]]:
        for name in FORMATS:
            query = self.request.GET.copy()
            query[f"{self.prefix}download"] = name
            yield name, f"{self.request.path}?{query.urlencode()}"


def rows_label(first: int, last: int, total: int) -> str:
    figures = {"first": figure(first), "last": figure(last), "total": figure(total)}
    return gettext("Rows %(first)s–%(last)s of %(total)s") % figures


def _exported(bound_column: Any, record: Any) -> object:
    value = bound_column.accessor.resolve(record, quiet=True)
    column = bound_column.column
    return None if value in column.empty_values else column.exported(value)
