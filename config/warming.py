"""Readies a long-lived process, so that no request or gate pays for its start."""

import gc
from importlib import import_module
from io import StringIO

from django.conf import settings
from django.core.management import call_command

# Python's 700 would start a collection every few rows of a table.
OBJECTS_BETWEEN_COLLECTIONS = 20_000


def warm_up(**signal: object) -> None:
    """Imports every app's code, and spares the garbage collector from walking it again."""
    import_module(settings.ROOT_URLCONF)
    # A web server runs no system checks of its own.
    call_command("check", tags=["wiring"], stdout=StringIO())
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
