"""The embedded site: the web server and the beat schedule, in one process."""

import logging
import threading
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from waitress import create_server

from config.celery import app
from config.warming import warm_up

logger = logging.getLogger(__name__)

THREADS = 8


def web_server(host: str, port: int) -> Any:
    warm_up()
    return create_server(get_wsgi_application(), host=host, port=port, threads=THREADS)


def start_beat() -> threading.Event:
    """Runs each scheduled task in a thread of its own, until the event is set."""
    app.loader.import_default_modules()
    stop = threading.Event()
    for name, entry in settings.CELERY_BEAT_SCHEDULE.items():
        arguments = (entry["task"], entry["schedule"], stop)
        threading.Thread(target=_repeat, args=arguments, name=name, daemon=True).start()
    return stop


def _repeat(task: str, seconds: float, stop: threading.Event) -> None:
    while not stop.is_set():
        found_work = False
        try:
            found_work = bool(app.tasks[task]())
        except Exception:
            logger.exception("Task %s failed", task)
            close_old_connections()
        if not found_work:
            stop.wait(seconds)
