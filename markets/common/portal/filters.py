"""A table's filters, made from its columns, for querysets and plain lists alike."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, TypeAlias

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext as _
from django_filters import CharFilter, ChoiceFilter, FilterSet
from django_tables2 import A

from markets.common.portal.columns import Choice, Column, Text

Rows: TypeAlias = QuerySet[Any] | list[Any]


class Search(CharFilter):
    def __init__(self, paths: list[A]) -> None:
        super().__init__(label=_("Search"), widget=forms.SearchInput, max_length=200)
        self.paths = paths

    def filter(self, rows: Rows, value: str) -> Rows:
        if isinstance(rows, QuerySet):
            lookups = ((f"{path}__icontains", value) for path in self.paths)
            return rows.filter(Q(*lookups, _connector=Q.OR))
        sought = value.casefold()
        return [row for row in rows if any(sought in _text(p, row).casefold() for p in self.paths)]


class OneOf(ChoiceFilter):
    def __init__(self, path: A, column: Choice, rows: Rows) -> None:
        labels = column.labels or {value: value for value in _values(path, rows)}
        super().__init__(
            path, label=column.verbose_name, choices=list(labels.items()), empty_label=_("All")
        )

    def filter(self, rows: Rows, value: str) -> Rows:
        if isinstance(rows, QuerySet):
            return super().filter(rows, value)
        return [row for row in rows if _text(self.field_name, row) == value]


class ColumnFilters(FilterSet):
    def __init__(
        self, columns: Mapping[str, Column], rows: Rows, query: QueryDict, prefix: str
    ) -> None:
        # Not FilterSet's own, which needs a model.
        self.data, self.is_bound, self.form_prefix = query, True, prefix
        self.all_rows = rows
        paths = {name: A(column.accessor or name) for name, column in columns.items()}
        searched = [paths[name] for name, column in columns.items() if isinstance(column, Text)]
        self.filters = {"q": Search(searched)} if searched else {}
        for name, column in columns.items():
            if isinstance(column, Choice):
                self.filters[name] = OneOf(paths[name], column, rows)

    def rows(self) -> Rows:
        """None for a value that the filter doesn't offer, rather than all in silence."""
        rows = self.all_rows
        if not self.form.is_valid():
            return []
        for name, value in self.form.cleaned_data.items():
            if value:
                rows = self.filters[name].filter(rows, value)
        return rows


def _text(path: A, row: Any) -> str:
    value = path.resolve(row, quiet=True)
    return "" if value is None else str(value)


def _values(path: A, rows: Rows) -> list[Any]:
    if isinstance(rows, QuerySet):
        values = set(rows.order_by().values_list(path, flat=True).distinct())
    elif rows and path in getattr(rows[0], "_fields", ()):
        # Named tuples, of which there may be thousands.
        values = set(map(attrgetter(path), rows))
    else:
        values = {path.resolve(row, quiet=True) for row in rows}
    return sorted(values - {None, ""})
