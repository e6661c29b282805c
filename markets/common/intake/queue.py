"""Tells gates how far a web server's queue has been served.

A request in the queue has arrived, but no process has marked it yet. So a watcher holds one mark
for the whole queue. It knocks, behind all who wait; when the knock is answered they have all been
taken up, and the mark moves on to the instant of the knock.
"""

import logging
import socket
import time
from collections.abc import Callable

from django.db import Error, connection

from markets.common import clock
from markets.common.in_flight import QUEUE, Mark, board

logger = logging.getLogger(__name__)

KNOCK_PATH = "/.queue"
# In seconds. For the requests just ahead of a knock to put up their own marks.
PAUSE = 0.25
# For the proxy to pass on a request that it has stamped.
MARGIN = 0.25
# A queue that stands still for so long has lost its server.
TIMEOUT = 300


def watch(address: str | tuple[str, int], goes_on: Callable[[], bool] = lambda: True) -> None:
    """`address` is a Unix socket's path, or a host and a port."""
    held: Mark | None = None
    while goes_on():
        knocked_at = time.time()
        is_served = _knock(address)
        time.sleep(PAUSE)
        try:
            mark = Mark.at(clock.real_at(knocked_at - MARGIN), QUEUE) if is_served else None
            if mark != held:
                board().swap(held, mark)
            held = mark
        except Error:
            logger.warning("The database could not note how far the queue has been served")
            connection.close()
            held = None
            time.sleep(1)
    if held:
        board().swap(held, None)


def _knock(address: str | tuple[str, int]) -> bool:
    try:
        with _connected(address) as line:
            line.sendall(f"GET {KNOCK_PATH} HTTP/1.0\r\n\r\n".encode())
            return bool(line.makefile("rb").read())
    except OSError:
        return False


def _connected(address: str | tuple[str, int]) -> socket.socket:
    if not isinstance(address, str):
        return socket.create_connection(address, TIMEOUT)
    line = socket.socket(socket.AF_UNIX)
    try:
        line.connect(address)
    except OSError:
        line.close()
        raise
    line.settimeout(TIMEOUT)
    return line
