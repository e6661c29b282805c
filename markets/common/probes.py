"""What every order or submission reads, mostly to learn whether anything has changed.

Building a query costs several times what running it does, and orders wait for one another. So each
of these is built once for its arguments, and then only run.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache

from django.db import connection
from django.db.models import Func, QuerySet

STATEMENTS_KEPT = 4096


def probe(build: Callable[..., Sequence[QuerySet]]) -> Callable[..., tuple]:
    """Each queryset gives one value at most. All are read at once, as the database has them."""

    @lru_cache(STATEMENTS_KEPT)
    def statement(*arguments: Hashable) -> tuple[str, list]:
        parts = [rows.query.sql_with_params() for rows in build(*arguments)]
        columns = ", ".join(f"({sql})" for sql, _ in parts)
        return f"SELECT {columns}", [value for _, values in parts for value in values]

    def read(*arguments: Hashable) -> tuple:
        with connection.cursor() as cursor:
            cursor.execute(*statement(*arguments))
            return cursor.fetchone()

    return read


def over_ids(function: str, rows: QuerySet) -> QuerySet:
    """Their `COUNT` or `SUM`, as a queryset."""
    return rows.order_by().values(figure=Func("pk", function=function))
