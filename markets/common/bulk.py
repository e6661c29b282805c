"""Inserts many rows without making a model instance of each."""

from collections.abc import Iterable, Sequence
from types import NoneType
from typing import Any

from django.db import connections, models, router
from django.db.models import Field, Model

_PLAIN_TYPES: dict[type, type] = {
    models.CharField: str,
    models.BooleanField: bool,
    models.BigAutoField: int,
    models.BigIntegerField: int,
    models.IntegerField: int,
    models.PositiveIntegerField: int,
    models.PositiveSmallIntegerField: int,
}


def insert_rows(
    model: type[Model], names: Sequence[str], rows: Iterable[Sequence[Any]], **shared: Any
) -> None:
    """Several times as fast as `bulk_create`, but it fills in no defaults and returns no keys.

    `shared` are the fields that have one value in all the rows.
    """
    connection = connections[router.db_for_write(model)]
    by_name: dict[str, Field] = {field.name: field for field in model._meta.concrete_fields}

    def prepared(name: str, values: Sequence[Any]) -> Sequence[Any]:
        field = by_name[name]
        if {*map(type, values)} <= {_plain_type(field), NoneType}:
            return values
        return [field.get_db_prep_save(value, connection) for value in values]

    if not (by_column := list(zip(*rows, strict=True))):
        return
    own = [prepared(name, values) for name, values in zip(names, by_column, strict=True)]
    in_all = tuple(prepared(name, [value])[0] for name, value in shared.items())
    whole_rows = [row + in_all for row in zip(*own, strict=True)]
    insert_prepared(model, [by_name[name] for name in (*names, *shared)], whole_rows)


def _plain_type(field: Field) -> type | None:
    """Of the values that the database takes as they are. A field of our own has none."""
    return _PLAIN_TYPES.get(type(getattr(field, "target_field", field)))


def insert_prepared(
    model: type[Model], fields: Sequence[Field], whole_rows: Sequence[Sequence[Any]]
) -> None:
    """The values are as the database takes them."""
    connection = connections[router.db_for_write(model)]
    quote = connection.ops.quote_name
    columns = [quote(str(field.column)) for field in fields]
    table = f"{quote(model._meta.db_table)} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor != "postgresql":
            values = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {table} VALUES ({values})", whole_rows)
        elif whole_rows:
            with connection.wrap_database_errors, cursor.copy(f"COPY {table} FROM STDIN") as copy:
                for row in whole_rows:
                    copy.write_row(row)
