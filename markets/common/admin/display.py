"""Columns and tables, written as the portal writes them."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias

from django.contrib import admin
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import period_labels
from markets.common.portal import formats

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Column: TypeAlias = Callable[[Any], str]


def column(name: str, label: "StrOrPromise", write: Callable[[Any], str]) -> Column:
    """A sortable column that shows the field `name` through `write`."""

    def cell(row: Any) -> str:
        value = getattr(row, name)
        return "—" if value is None else write(value)

    cell.__name__ = name
    return admin.display(description=label, ordering=name)(cell)


def megawatt_column(name: str, label: "StrOrPromise") -> Column:
    return column(name, label, lambda power_kw: number(formats.megawatts(power_kw)))


def culprits() -> Column:
    """For a `SolvedResult`."""
    return column("culprits", _("likely caused by"), lambda names: "; ".join(names) or "—")


def number(text: str) -> str:
    return format_html('<span class="number">{}</span>', text)


def badge(label: "StrOrPromise", tone: str) -> str:
    """`tone` is `good`, `warn`, `bad` or empty."""
    return format_html('<span class="badge {}">{}</span>', tone, label)


def preformatted(text: str) -> str:
    return format_html("<pre>{}</pre>", text)


def facts(data: Mapping[str, Any]) -> str:
    """`units: 12, periods: 96`."""
    return ", ".join(
        f"{name}: {value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for name, value in data.items()
    )


def figures_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return render_to_string("admin/common/figures.html", {"header": header, "rows": list(rows)})


def series_table(
    day: date, minutes: int, columns: Mapping[str, Iterable[str]], first_period: int = 1
) -> str:
    """A row per period, with its clock time."""
    labels = period_labels(day, minutes)
    rows = (
        (period, labels[period - 1], *cells)
        for period, cells in enumerate(zip(*columns.values(), strict=True), first_period)
    )
    return figures_table([gettext("Period"), gettext("From"), *columns], rows)
