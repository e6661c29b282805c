"""Tells gates how far a web server's queue has been served.

A request in the queue has arrived, but no process has marked it yet. So a watcher holds one mark
for the whole queue. It keeps knocking, behind all who wait; when a knock is answered they have all
been taken up, and the mark moves on to the instant of that knock.

The process for orders shows others no marks of its own, which would cost each order three queries.
It answers a knock once it has answered all that came before.
"""

import logging
import selectors
import socket
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import cast

from django.conf import settings
from django.db import Error, connection

from markets.common import clock
from markets.common.in_flight import QUEUE, Mark, board, wait_for
from markets.common.stamps import ARRIVAL_PATIENCE

logger = logging.getLogger(__name__)

# A Unix socket's path, or a host and a port.
Address = str | tuple[str, int]

KNOCK_PATH = "/.queue"
# In seconds. Between knocks, and for the requests just ahead of one to put up their own marks.
PAUSE = 0.25
# For the proxy to pass on a request that it has stamped.
MARGIN = 0.25
# So that knocks don't fill a queue that stands still.
MAX_KNOCKS = 40


def watch(
    address: Address,
    goes_on: Callable[[], bool] = lambda: True,
    on_ready: Callable[[], object] = lambda: None,
) -> None:
    """Calls `on_ready` once, when the server has answered its first knock."""
    held: Mark | None = None
    is_ready = False
    with closing(_Knocks(address)) as knocks:
        while goes_on():
            served_to = knocks.served_to
            knocks.knock()
            knocks.listen(PAUSE)
            held = _hold(held, served_to)
            if served_to and not is_ready:
                is_ready = True
                on_ready()
    _hold(held, None)


def answer_knock() -> None:
    if settings.CONGRUA_ORDERS_ONLY:
        # A mark changes when its sender becomes known, but keeps its instant.
        earlier = {mark.millisecond for mark in board().of_others()}
        wait_for(lambda: earlier & {m.millisecond for m in board().of_others()}, ARRIVAL_PATIENCE)


def _hold(held: Mark | None, served_to: float | None) -> Mark | None:
    try:
        mark = Mark.at(clock.real_at(served_to - MARGIN), QUEUE) if served_to else None
        if mark != held:
            board().swap(held, mark)
    except Error:
        logger.warning("The database could not note how far the queue has been served")
        connection.close()
        return None
    return mark


class _Knocks:
    """Several wait at once, so that a gate doesn't wait for the requests that came after it."""

    def __init__(self, address: Address) -> None:
        # When the latest knock to be answered was made. None while there is no server.
        self.served_to: float | None = None
        self._address = address
        self._waiting = selectors.DefaultSelector()

    def knock(self) -> None:
        if len(self._waiting.get_map()) >= MAX_KNOCKS:
            return
        knocked_at = time.time()
        try:
            line = _connected(self._address)
        except (ConnectionRefusedError, FileNotFoundError):
            self.served_to = None
        except OSError:
            logger.warning("The web server's queue is full")
        else:
            self._waiting.register(line, selectors.EVENT_READ, knocked_at)
            with suppress(OSError):
                line.sendall(f"GET {KNOCK_PATH} HTTP/1.0\r\n\r\n".encode())

    def listen(self, seconds: float) -> None:
        """A knock whose process was killed has no answer. It leaves the mark where it is."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            if not self._waiting.get_map():
                time.sleep(left)
                return
            for key, _ in self._waiting.select(left):
                self._waiting.unregister(key.fileobj)
                with cast(socket.socket, key.fileobj) as line, suppress(OSError):
                    if line.recv(4096):
                        self.served_to = max(self.served_to or 0, key.data)

    def close(self) -> None:
        for key in self._waiting.get_map().values():
            cast(socket.socket, key.fileobj).close()
        self._waiting.close()


def _connected(address: Address) -> socket.socket:
    if not isinstance(address, str):
        return socket.create_connection(address, timeout=1)
    line = socket.socket(socket.AF_UNIX)
    line.settimeout(1)
    try:
        line.connect(address)
    except OSError:
        line.close()
        raise
    return line
