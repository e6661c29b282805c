"""Readies a long-lived process, so that no request or gate pays for its start."""

import gc
import logging
import os
from collections.abc import Iterable
from importlib import import_module
from io import StringIO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.template.loader import get_template
from django.urls import reverse
from django.utils import translation

from config.packaged import TEMPLATE_DIR

logger = logging.getLogger(__name__)

# Python's 700 would start a collection every few rows of a table.
OBJECTS_BETWEEN_COLLECTIONS = 20_000
# Of 8 bytes each.
FRAME_SLOTS = 33_000


def refuse_a_sandbox_clock(**signal: object) -> None:
    """Ends the process. Celery would only log any other exception, and go on."""
    # Celery loads this module before Django's apps are ready.
    from markets.timetable.services.real_time import SandboxClock, require_real_clock

    try:
        require_real_clock()
    except SandboxClock as error:
        raise SystemExit(str(error)) from None
    except DatabaseError:
        logger.warning("The clock can't be read yet. /health/ and every tick check it again")
    finally:
        # The processes that are forked next must not share it.
        connection.close()


def warm_pages() -> None:
    """Before the web processes are forked, or each would do this during its first pages."""
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            # It loads the language's catalogues, and compiles the addresses.
            reverse("desk")
    for path in TEMPLATE_DIR.rglob("*.html"):
        if "admin" not in (name := path.relative_to(TEMPLATE_DIR)).parts:
            get_template(name.as_posix())


def warm_up(**signal: object) -> None:
    """Imports every app's code, and spares the garbage collector from walking it again."""
    import_module(settings.ROOT_URLCONF)
    # A web server runs no system checks of its own.
    call_command("check", tags=["wiring"], stdout=StringIO())
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


def keep_to_one_core() -> None:
    """Python's threads take turns anyway, and handing over to another core costs a quarter more."""
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, [cores[os.getpid() % len(cores)]])


def with_room_for_frames(application: WSGIApplication) -> WSGIApplication:
    """Gives a request's calls one large block of memory, which spares hundreds of system calls.

    CPython keeps frames in blocks of 16 kB, and gives one back to the system as soon as it is
    empty. A template's loop that lies across the end of a block so maps a new one for every call.
    A frame of just over 256 kB gets a block of 512, and leaves the rest to those that it calls.
    """

    def call(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return application(environ, start_response)

    call.__code__ = call.__code__.replace(co_stacksize=FRAME_SLOTS)
    return call
