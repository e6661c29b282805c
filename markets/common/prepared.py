"""Queries that are built once in a process, and then run with any arguments.

The ORM takes several times as long to build a small query as the database takes to answer it.
"""

import json
from collections.abc import Callable, Collection, Hashable
from datetime import date, datetime
from functools import cache, wraps
from typing import Any, ParamSpec

from django.core.exceptions import EmptyResultSet
from django.db import connection, models
from django.db.models import Expression, QuerySet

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
    and can only put it in a lookup. `None`, a flag and an empty collection reach it as they are.
    """

    @cache
    def statement(vendor: str, *kinds: Hashable) -> _Statement | None:
        slots = (
            kind[0](place, kind[1]) if kind and isinstance(kind, tuple) else kind
            for place, kind in enumerate(kinds)
        )
        try:
            return _Statement(build(*slots))  # type: ignore[call-arg, arg-type]
        except EmptyResultSet:
            return None

    @wraps(build)
    def read(*arguments: Any) -> list[Any]:
        found = statement(connection.vendor, *map(_kind_of, arguments))
        return found.rows(arguments) if found else []

    return read  # type: ignore[return-value]


class _Slot(Expression):
    """Is its own parameter, until the statement is run."""

    def __init__(self, place: int, of: type) -> None:
        super().__init__(_FIELDS[of]())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]

    def filled(self, arguments: tuple) -> object:
        return self.output_field.get_db_prep_value(arguments[self.place], connection)


class _ListSlot(_Slot):
    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        if connection.vendor == "postgresql":
            return f"{_ARRAY}%s::{self.output_field.db_type(connection)}[])", [self]
        return "(SELECT value FROM json_each(%s))", [self]

    def filled(self, arguments: tuple) -> object:
        values = list(arguments[self.place])
        return values if connection.vendor == "postgresql" else json.dumps(values)


def _kind_of(argument: Any) -> Hashable:
    if argument is None or isinstance(argument, bool):
        return argument
    if isinstance(argument, Collection) and not isinstance(argument, str):
        return (_ListSlot, _type_of(next(iter(argument)))) if argument else ()
    return _Slot, _type_of(argument)


def _type_of(value: object) -> type:
    return next(known for known in _FIELDS if isinstance(value, known))


class _Statement:
    def __init__(self, rows: QuerySet) -> None:
        self.compiler = rows.query.get_compiler(rows.db)
        sql, self.parameters = self.compiler.as_sql()
        # Under an OR, PostgreSQL uses an index for an array, but not for a subquery.
        self.sql = sql.replace(f"IN {_ARRAY}", "= ANY(")
        columns: list[Any] = [column for column, *_ in self.compiler.select]
        self.converters = self.compiler.get_converters(columns)
        self.model = rows.model if rows.query.default_cols else None
        self.names = [column.target.attname for column in columns] if self.model else []

    def rows(self, arguments: tuple) -> list[Any]:
        values = [p.filled(arguments) if isinstance(p, _Slot) else p for p in self.parameters]
        with connection.cursor() as cursor:
            cursor.execute(self.sql, values)
            rows = cursor.fetchall()
        if self.converters:
            rows = list(map(tuple, self.compiler.apply_converters(rows, self.converters)))
        if self.model:
            return [self.model.from_db(connection.alias, self.names, row) for row in rows]
        return rows
