"""A table's rows as plain values, which read the same from SQLite and from PostgreSQL."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import msgspec
from django.apps import apps
from django.db import connection
from django.db.models import BinaryField, ExpressionWrapper, F, Field, Model, QuerySet

from markets.common.bulk import insert_prepared
from markets.common.versioning import IDS_PER_STATEMENT


class ArchiveError(Exception):
    pass


class Rows(msgspec.Struct):
    """The first column is the primary key. Packed values stay packed."""

    model: str
    columns: list[str]
    values: list[list[Any]]

    @property
    def ids(self) -> list[int]:
        return [row[0] for row in self.values]


def read(rows: QuerySet) -> Rows:
    fields = _fields(rows.model)
    selected = [
        ExpressionWrapper(F(field.attname), BinaryField()) if _is_packed(field) else field.attname
        for field in fields
    ]
    found = rows.order_by("pk").values_list(*selected)
    # As they come back from a file: days and decimals as text, instants in UTC.
    values = msgspec.msgpack.decode(msgspec.msgpack.encode(list(found)))
    return Rows(rows.model._meta.label, [field.attname for field in fields], values)


def insert(rows: Rows, but_for: Collection[int] = ()) -> None:
    """A column that the table has gained since gets its default."""
    model = model_for(rows.model, rows.columns)
    by_name = {field.attname: field for field in _fields(model)}
    fields = [by_name.pop(name) for name in rows.columns]
    defaults = [
        field.get_db_prep_save(field.get_default(), connection) for field in by_name.values()
    ]
    prepared = [
        [_prepared(field, value) for field, value in zip(fields, row, strict=True)] + defaults
        for row in rows.values
        if row[0] not in but_for
    ]
    insert_prepared(model, [*fields, *by_name.values()], prepared)


def delete(model: type[Model], ids: Iterable[int]) -> None:
    """The database's own keys refuse it, at the commit, if a row that stays refers to one."""
    quote = connection.ops.quote_name
    table, key = quote(model._meta.db_table), quote(str(model._meta.pk.column))
    with connection.cursor() as cursor:
        for some in batches(ids):
            marks = ", ".join(["%s"] * len(some))
            cursor.execute(f"DELETE FROM {table} WHERE {key} IN ({marks})", some)


def batches(ids: Iterable[int]) -> Iterator[list[int]]:
    pending = iter(ids)
    while some := list(islice(pending, IDS_PER_STATEMENT)):
        yield some


def model_for(label: str, columns: Sequence[str]) -> type[Model]:
    """Refuses unless today's table can take rows of these columns, and lose nothing."""
    try:
        model = apps.get_model(label)
    except LookupError:
        raise ArchiveError(f"This release has no table {label}.") from None
    fields = {field.attname: field for field in _fields(model)}
    for name in columns:
        if not fields.pop(name, None):
            raise ArchiveError(f"This release's {label} has no column {name}.")
    for name, field in fields.items():
        if not (field.null or field.blank or field.has_default()):
            raise ArchiveError(f"The archive has no value for the column {name} of {label}.")
    return model


def _fields(model: type[Model]) -> list[Field]:
    return sorted(model._meta.concrete_fields, key=lambda field: not field.primary_key)


def _is_packed(field: Field) -> bool:
    return field.get_internal_type() == "BinaryField"


def _prepared(field: Field, value: Any) -> Any:
    if _is_packed(field):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)
