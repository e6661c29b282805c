"""Writes rows without making a model instance of each, or building a query."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from types import NoneType
from typing import Any, TypeAlias

import msgspec
from django.db import connection, connections, models, router
from django.db.models import Field, Model

from markets.common.fields import pack

# A row's values by column, with no default left out. Those of one table have the same order.
# A value is of a type that JSON has, or a day, an instant or an array of integers.
Record: TypeAlias = dict[str, Any]

_encode = msgspec.json.Encoder(enc_hook=lambda array: rf"\x{pack(array).hex()}").encode
_PLAIN_TYPES: dict[type, type] = {
    models.CharField: str,
    models.BooleanField: bool,
    models.BigAutoField: int,
    models.BigIntegerField: int,
    models.IntegerField: int,
    models.PositiveBigIntegerField: int,
    models.PositiveIntegerField: int,
    models.PositiveSmallIntegerField: int,
}


def insert_rows(
    model: type[Model], names: Sequence[str], rows: Iterable[Sequence[Any]], **shared: Any
) -> None:
    """Several times as fast as `bulk_create`, but it fills in no defaults and returns no keys.

    `shared` are the fields that have one value in all the rows.
    """
    by_name: dict[str, Field] = {field.name: field for field in model._meta.concrete_fields}

    if not (by_column := list(zip(*rows, strict=True))):
        return
    own = [_prepared(by_name[n], values) for n, values in zip(names, by_column, strict=True)]
    in_all = tuple(_prepared(by_name[name], [value])[0] for name, value in shared.items())
    whole_rows = [row + in_all for row in zip(*own, strict=True)]
    insert_prepared(model, [by_name[name] for name in (*names, *shared)], whole_rows)


def insert_together(tables: Mapping[type[Model], Sequence[Record]]) -> None:
    """For a few rows of several tables. On PostgreSQL that is one statement."""
    filled = {model: records for model, records in tables.items() if records}
    if not filled:
        return
    if connection.vendor != "postgresql":
        for model, records in filled.items():
            insert_prepared(model, _fields(model, *records[0]), _as_rows(model, records))
        return
    steps = (
        f"step{number} AS ({_from_json(model, *records[0])})"
        for number, (model, records) in enumerate(filled.items())
    )
    with connection.cursor() as cursor:
        cursor.execute(f"WITH {', '.join(steps)} SELECT", list(map(_as_json, filled.values())))


def upsert(
    model: type[Model], records: Sequence[Record], unique: Sequence[str], changing: Sequence[str]
) -> list[int]:
    """Inserts each, or writes its `changing` columns to the row with its `unique` ones.

    Gives their keys. With nothing `changing`, it gives only those of the rows that are new.
    """
    quote = connection.ops.quote_name
    updates = ", ".join(f"{name} = EXCLUDED.{name}" for name in map(quote, changing))
    ending = (
        f" ON CONFLICT ({', '.join(map(quote, unique))})"
        f" DO {f'UPDATE SET {updates}' if updates else 'NOTHING'} RETURNING id"
    )
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_from_json(model, *records[0]) + ending, [_as_json(records)])
            return [key for (key,) in cursor.fetchall()]
        columns, values = ", ".join(map(quote, records[0])), ", ".join(["%s"] * len(records[0]))
        sql = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({values}){ending}"
        rows = _as_rows(model, records)
        return [key for row in rows for (key,) in cursor.execute(sql, row).fetchall()]


def update_row(model: type[Model], key: int, record: Record) -> None:
    quote = connection.ops.quote_name
    changes = ", ".join(f"{quote(column)} = %s" for column in record)
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {quote(model._meta.db_table)} SET {changes} WHERE id = %s",
            [*_as_rows(model, [record])[0], key],
        )


@cache
def _fields(model: type[Model], *columns: str) -> list[Field]:
    by_column = {field.column: field for field in model._meta.concrete_fields}
    return [by_column[column] for column in columns]


@cache
def _from_json(model: type[Model], *columns: str) -> str:
    quote = connection.ops.quote_name
    table, names = quote(model._meta.db_table), ", ".join(map(quote, columns))
    return (
        f"INSERT INTO {table} ({names})"
        f" SELECT {names} FROM json_populate_recordset(NULL::{table}, %s::json)"
    )


def _as_json(records: Sequence[Record]) -> str:
    return _encode(records).decode()


def _as_rows(model: type[Model], records: Sequence[Record]) -> list[Sequence[Any]]:
    by_column = zip(*(record.values() for record in records), strict=True)
    columns = zip(_fields(model, *records[0]), by_column, strict=True)
    return list(zip(*(_prepared(field, values) for field, values in columns), strict=True))


def _prepared(field: Field, values: Sequence[Any]) -> Sequence[Any]:
    if {*map(type, values)} <= {_plain_type(field), NoneType}:
        return values
    database = connections[router.db_for_write(field.model)]
    # The rows of one statement often share a day or an instant.
    distinct = {id(value): value for value in values}
    ready = {key: field.get_db_prep_save(value, database) for key, value in distinct.items()}
    return [ready[id(value)] for value in values]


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
