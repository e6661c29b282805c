"""The embedded site: the web server and the beat schedule, in one process."""

import logging
import threading
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from waitress import create_server

from config.celery import app
from config.shedding import shedding
from config.timed_channel import TimedChannel
from config.warming import warm_up, with_room_for_frames
from markets.common.intake import queue
from markets.common.tables import limits

logger = logging.getLogger(__name__)

THREADS = 8
# So that slow senders don't keep others from connecting.
CONNECTIONS = 900


def web_server(host: str, port: int) -> Any:
    """Like nginx, waitress reads each request whole before a thread takes it up."""
    warm_up()
    # It would print a line for each request that has to wait.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server: Any = create_server(
        shedding(
            with_room_for_frames(get_wsgi_application()), lambda: len(server.task_dispatcher.queue)
        ),
        host=host,
        port=port,
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,
        recv_bytes=limits.MEGABYTE,
    )
    # A name with several addresses gives a server for each.
    listeners = [each for each in getattr(server, "map", {0: server}).values() if each.accepting]
    for listener in listeners:
        listener.channel_class = TimedChannel
    first = listeners[0]
    arguments = (first.socket.getsockname()[:2], lambda: first.accepting)
    threading.Thread(target=queue.watch, args=arguments, name="queue", daemon=True).start()
    return server


def start_beat() -> threading.Event:
    """Runs each scheduled task in a thread of its own, until the event is set."""
    app.loader.import_default_modules()
    stop = threading.Event()
    for name, entry in settings.CELERY_BEAT_SCHEDULE.items():
        arguments = (entry["task"], entry.get("kwargs", {}), entry["schedule"], stop)
        threading.Thread(target=_repeat, args=arguments, name=name, daemon=True).start()
    return stop


def _repeat(task: str, options: dict[str, Any], seconds: float, stop: threading.Event) -> None:
    while not stop.is_set():
        found_work = False
        try:
            found_work = bool(app.tasks[task](**options))
        except Exception:
            logger.exception("Task %s failed", task)
            close_old_connections()
        if not found_work:
            stop.wait(seconds)
