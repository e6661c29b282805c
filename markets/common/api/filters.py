"""A list's filters. Each takes several values, and codes and keywords in any case."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Upper
from django.db.models.lookups import In
from rest_framework import serializers

from markets.common.api.fields import CodeField
from markets.common.api.inputs import Fields, Several
from markets.common.api.paging import Rows
from markets.common.spans import Span

_BOUNDS = ("__gt", "__gte", "__lt", "__lte")


def as_filters(fields: Fields) -> Fields:
    """A bound and a flag have one value. Any other filter keeps the rows that match one of many."""
    return {
        name: field if _has_one_value(field) else Several(field) for name, field in fields.items()
    }


def _has_one_value(field: serializers.Field) -> bool:
    is_bound = (field.source or "").endswith(_BOUNDS)
    return is_bound or isinstance(field, serializers.BooleanField | Several)


def filtered(rows: Rows, filters: Fields, query: Mapping[str, Any]) -> Rows:
    for name, field in filters.items():
        if name not in query:
            continue
        one = field.child if isinstance(field, Several) else field
        source = one.source or name
        if isinstance(one, CodeField):
            rows = _with_code(rows, source, query[name])
        elif isinstance(field, Several):
            rows = _with_value(rows, source, query[name])
        elif isinstance(rows, QuerySet):
            rows = rows.filter(**{source: query[name]})
        else:
            rows = _with_value(rows, source, [query[name]])
    return rows


def within(rows: Rows, source: str, span: Span) -> Rows:
    if isinstance(rows, QuerySet):
        return rows.filter(**{f"{source}__range": span.ends})
    return _with_value(rows, source, list(span))


def _with_value(rows: Rows, source: str, values: list[Any]) -> Rows:
    if isinstance(rows, QuerySet):
        return rows.filter(**{f"{source}__in": values})
    value_of = attrgetter(source)
    return [row for row in rows if value_of(row) in values]


def _with_code(rows: Rows, source: str, codes: list[str]) -> Rows:
    capitals = {code.upper() for code in codes}
    if isinstance(rows, QuerySet):
        # SQLite makes capitals of ASCII letters alone.
        as_in_sqlite = {code.encode().upper().decode() for code in codes}
        return rows.filter(In(Upper(source), sorted(capitals | as_in_sqlite)))
    code_of = attrgetter(source)
    return [row for row in rows if (code_of(row) or "").upper() in capitals]
