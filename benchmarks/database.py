"""An empty database for one suite: SQLite, or PostgreSQL with CONGRUA_TEST_ON=postgresql."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.db import connection
from django.test.utils import setup_databases, teardown_databases


def start_django() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "benchmarks.settings"
    django.setup()


@contextmanager
def empty_database() -> Iterator[str]:
    """Yields the name of its engine."""
    created = setup_databases(verbosity=0, interactive=False, serialized_aliases=set())
    try:
        yield connection.display_name
    finally:
        teardown_databases(created, verbosity=0)
