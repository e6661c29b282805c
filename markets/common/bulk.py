"""Inserts many rows without making a model instance of each."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connections, router
from django.db.models import Field, Model


def insert_rows(
    model: type[Model], names: Sequence[str], rows: Iterable[Sequence[Any]], **shared: Any
) -> None:
    """Several times as fast as `bulk_create`, but it fills in no defaults and returns no keys.

    `shared` are the fields that have one value in all the rows.
    """
    connection = connections[router.db_for_write(model)]
    by_name: dict[str, Field] = {field.name: field for field in model._meta.concrete_fields}

    def prepared(names: Iterable[str], values: Iterable[Any]) -> list[Any]:
        pairs = zip(names, values, strict=True)
        return [by_name[name].get_db_prep_save(value, connection) for name, value in pairs]

    in_all = prepared(shared, shared.values())
    whole_rows = [prepared(names, row) + in_all for row in rows]
    insert_prepared(model, [by_name[name] for name in (*names, *shared)], whole_rows)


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
