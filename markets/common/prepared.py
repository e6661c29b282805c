"""Queries that are built once in a process, and then run with any arguments.

The ORM takes several times as long to build a small query as the database takes to answer it.
"""

import json
from collections.abc import Callable, Collection, Hashable
from dataclasses import replace
from datetime import date, datetime
from functools import cache, wraps
from typing import Any, ParamSpec

from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from django.db.models import Expression, Func, QuerySet
from django.db.models.query import get_related_populators

from markets.common.actors import Actor

Arguments = ParamSpec("Arguments")

_ARRAY = "(ARRAY "
_FIELDS: dict[type, Any] = {
    str: models.TextField,
    int: models.BigIntegerField,
    datetime: models.DateTimeField,
    date: models.DateField,
}


def prepared(build: Callable[Arguments, QuerySet]) -> Callable[Arguments, list[Any]]:
    """Gives the queryset's models, or the tuples of its `values_list`.

    `build` gets a stand-in for each text, number, day, instant, or collection of texts or numbers,
    and for an actor's operator, and can only put it in a lookup. `None`, a flag and an empty
    collection reach it as they are, and an actor without its names. With an argument of any other
    type, the query is built anew.
    """

    @cache
    def statement(vendor: str, *kinds: Hashable) -> _Statement | None:
        slots = (_stand_in(place, kind) for place, kind in enumerate(kinds))
        try:
            return _Statement(build(*slots))  # type: ignore[call-arg, arg-type]
        except EmptyResultSet:
            return None

    @wraps(build)
    def read(*arguments: Any) -> list[Any]:
        try:
            kinds = [_kind_of(argument) for argument in arguments]
        except _Unusual:
            return list(build(*arguments))  # type: ignore[call-arg]
        found = statement(connection.vendor, *kinds)
        return found.rows(arguments) if found else []

    return read  # type: ignore[return-value]


def count_of(rows: QuerySet) -> QuerySet:
    """`count()`, for a builder: one row of one number."""
    return rows.order_by().values_list(Func("pk", function="COUNT", output_field=_FIELDS[int]()))


def any_of(rows: QuerySet) -> QuerySet:
    """`exists()`, for a builder: one row, or none."""
    return rows.order_by().values_list("pk")[:1]


class _Unusual(Exception):
    """No stand-in suits the argument."""


class _Slot(Expression):
    """Is its own parameter, until the statement is run."""

    def __init__(self, place: int, of: type) -> None:
        super().__init__(_FIELDS[of]())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]

    def filled(self, arguments: tuple) -> Any:
        return self.output_field.get_db_prep_value(arguments[self.place], connection)


class _ListSlot(_Slot):
    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        if connection.vendor == "postgresql":
            return f"{_ARRAY}%s::{self.output_field.db_type(connection)}[])", [self]
        return "(SELECT value FROM json_each(%s))", [self]

    def filled(self, arguments: tuple) -> Any:
        values = list(arguments[self.place])
        return values if connection.vendor == "postgresql" else json.dumps(values)


class _OperatorSlot(_Slot):
    def filled(self, arguments: tuple) -> Any:
        return arguments[self.place].operator


def _stand_in(place: int, kind: Any) -> object:
    if isinstance(kind, Actor) and kind.operator:
        return replace(kind, operator=_OperatorSlot(place, str))  # type: ignore[arg-type]
    return kind[0](place, kind[1]) if kind and isinstance(kind, tuple) else kind


def _kind_of(argument: Any) -> Hashable:
    """All that the statement may depend on."""
    if isinstance(argument, Actor):
        operator = argument.operator and "?"
        return Actor("", "", operator, argument.role, argument.is_staff, argument.is_terna)
    if argument is None or isinstance(argument, bool):
        return argument
    if isinstance(argument, Collection) and not isinstance(argument, str):
        return (_ListSlot, _type_of(next(iter(argument)))) if len(argument) else ()
    return _Slot, _type_of(argument)


def _type_of(value: object) -> type:
    for known in _FIELDS:
        if isinstance(value, known):
            return known
    raise _Unusual


class _Statement:
    def __init__(self, rows: QuerySet) -> None:
        self.compiler = rows.query.get_compiler(rows.db)
        sql, self.parameters = self.compiler.as_sql()
        # Under an OR, PostgreSQL uses an index for an array, but not for a subquery.
        self.sql = sql.replace(f"IN {_ARRAY}", "= ANY(")
        columns: list[Any] = [column for column, *_ in self.compiler.select]
        self.converters = self.compiler.get_converters(columns)
        self.model = rows.model if rows.query.default_cols else None
        if self.model:
            described, selected = self.compiler.klass_info or {}, self.compiler.select
            self.names = [columns[place].target.attname for place in described["select_fields"]]
            self.related = get_related_populators(described, selected, rows.db)  # type: ignore[call-arg]

    def rows(self, arguments: tuple) -> list[Any]:
        values = [p.filled(arguments) if isinstance(p, _Slot) else p for p in self.parameters]
        with connection.cursor() as cursor:
            cursor.execute(self.sql, values)
            rows = cursor.fetchall()
        if self.converters:
            rows = list(map(tuple, self.compiler.apply_converters(rows, self.converters)))
        return [self._instance(self.model, row) for row in rows] if self.model else rows

    def _instance(self, model: type[models.Model], row: tuple) -> models.Model:
        instance = model.from_db(self.compiler.using, self.names, row[: len(self.names)])
        for related in self.related:
            related.populate(row, instance)
        for name, place in (self.compiler.annotation_col_map or {}).items():
            setattr(instance, name, row[place])
        return instance
