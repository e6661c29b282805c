"""An operator's orders and trades as they travel to its open pages: only the rows that changed."""

from collections.abc import Iterable
from functools import lru_cache, partial
from math import ceil
from typing import Any

from django.db.models import Model
from django.http import HttpRequest
from django.template import Context
from django.template.loader import render_to_string
from django.utils.html import escape
from django.utils.translation import get_language
from django_tables2.rows import BoundRow

from markets.common.actors import Actor
from markets.common.portal.tables import PortalTable, rows_label
from markets.continuous.models import Fill, Order
from markets.continuous.queries.own import latest_fills, latest_orders
from markets.continuous.services.watching import Floor
from markets.continuous.views.tables import FillTable, OrderTable

ORDERS, TRADES = "orders", "trades"


def changed_tables(floor: Floor, actor: Actor, after: int, language: str) -> dict[str, Any]:
    """By each table's prefix. Older rows than these can't be on its first page."""
    tally, day = floor.tally(actor), floor.day
    writer = partial(floor.look.kept, None, _writer, actor.may_trade, language)
    orders = latest_orders(actor, day, after)
    tables = {ORDERS: _changes(writer(OrderTable, ORDERS), orders, tally.order_count)}
    if tally.fill_sequence > after:
        fills = latest_fills(actor, day, after, orders)
        tables[TRADES] = _changes(writer(FillTable, TRADES), fills, tally.fill_count)
    return tables


def _writer(may_trade: bool, language: str, kind: type[PortalTable], prefix: str) -> PortalTable:
    table = kind([], HttpRequest(), prefix)
    table.may_trade = may_trade
    return table


def _changes(table: PortalTable, records: Iterable[Model], count: int) -> dict[str, Any]:
    size, context = table.rows_per_page, Context()
    rows = (BoundRow(record, table) for record in records)
    return {
        "rows": [
            f'<tr id="{table.html_id}-{row.record.pk}"{_filtered_by(row.record)}>'
            f"{table.cells_of(row, context)}</tr>"
            for row in rows
        ],
        "size": size,
        "count": rows_label(1, min(size, count), count),
        "pages": _pages(type(table), table.prefix[:-1], ceil(count / size), get_language()),  # type: ignore[arg-type]
    }


def _filtered_by(record: Order | Fill) -> str:
    """By the names of the tables' filters, so that a page sees whether the row belongs on it."""
    order = record.order if isinstance(record, Fill) else record
    return (
        f' data-side="{order.side}" data-state="{order.state}" data-q="{escape(order.portfolio)}"'
    )


@lru_cache(1024)
def _pages(kind: Any, prefix: str, page_count: int, language: str) -> str:
    """The links from the first page to the others. The page adds what its address names."""
    request = HttpRequest()
    table = kind([], request, prefix)
    table.paginator = type(table.paginator)(range(page_count), 1)
    table.page = table.paginator.page(1)
    return render_to_string("common/table_pages.html", {"table": table, "request": request}).strip()
