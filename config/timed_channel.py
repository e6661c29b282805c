"""Makes waitress say when the last byte of each request came."""

import socket
import struct
import sys
import time
from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel
from waitress.task import WSGITask

from markets.common.intake.middleware import ENVIRON_KEY

# Of Linux's `tcp_info`, up to the milliseconds since data last came.
_TCP_INFO = struct.Struct("52xI")
# The kernel counts in ticks of up to this many seconds.
_TICK = 0.01


class TimedTask(WSGITask):
    def get_environment(self) -> Any:
        environ: Any = super().get_environment()
        # A channel reads nothing more while one of its requests waits or is served.
        environ[ENVIRON_KEY] = getattr(self.channel, "last_byte_at", None)
        return environ


class TimedChannel(HTTPChannel):
    task_class = TimedTask
    last_byte_at: float | None = None

    def received(self, data: bytes) -> bool:
        self.last_byte_at = time.time() - self._unread_for()
        return super().received(data)

    def handle_write(self) -> None:
        """While a thread is sending, waitress's loop would spin, and keep it from finishing."""
        with self.outbuf_lock:
            super().handle_write()

    def _unread_for(self) -> float:
        """Busy threads can keep the one that reads waiting. Linux knows for how long."""
        if sys.platform == "linux" and self.socket:
            with suppress(OSError, struct.error):
                info = self.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)
                return max(_TCP_INFO.unpack(info)[0] / 1000 - _TICK, 0)
        return 0
