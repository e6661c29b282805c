"""Open trading pages, as light clients that ask for what the page's scripts ask for."""

import asyncio
import html
import json
import re
import time
from bisect import bisect_left
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from http import HTTPStatus
from random import Random
from urllib.parse import parse_qsl, urlencode

from benchmarks.stacks import Trader
from tests.market import DAY

PAGE = f"/xbid/{DAY}/"
# As `own_tables.js` and `common/status.html` have them.
RECOUNT_SECONDS, STATUS_SECONDS = 10, 15


@dataclass
class Page:
    port: int
    trader: Trader
    portfolio: str
    zone: str
    period: int
    # Whether its user has filtered the orders, so that it has to ask for their count.
    is_filtered: bool
    # When it got what: the time, and the sequence number up to which it then showed the market.
    shown: list[tuple[float, int]] = field(default_factory=list)

    @property
    def address(self) -> str:
        query = {"portfolio": self.portfolio, "period": self.period}
        return f"{PAGE}?{urlencode(query | ({'orders-state': 'open'} if self.is_filtered else {}))}"

    def first_showed(self, sequence: int) -> float | None:
        place = bisect_left(self.shown, sequence, key=lambda each: each[1])
        return self.shown[place][0] if place < len(self.shown) else None

    async def keep_open(self, loaded: str) -> None:
        """`loaded` is any page of its operator."""
        raise NotImplementedError

    async def get(self, address: str, **headers: str) -> tuple[int, str]:
        parts = [part async for part in self._answer(address, headers)]
        return int(parts[0][9:12]), b"".join(parts[1:]).decode()

    async def _answer(self, address: str, headers: dict[str, str]) -> AsyncIterator[bytes]:
        """The head, then the body as it comes."""
        headers = headers | {"Cookie": f"sessionid={self.trader.session}", "Host": "127.0.0.1"}
        lines = "".join(f"{name.replace('_', '-')}: {v}\r\n" for name, v in headers.items())
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        try:
            writer.write(f"GET {address} HTTP/1.0\r\n{lines}\r\n".encode())
            yield await reader.readuntil(b"\r\n\r\n")
            while chunk := await reader.read(2**18):
                yield chunk
        finally:
            writer.close()


class StreamingPage(Page):
    async def keep_open(self, loaded: str) -> None:
        url, cursor = re.findall(r'id="live"[^>]*data-url="(.*?)" data-cursor="(.*?)"', loaded)[0]
        path, _, query = html.unescape(url).partition("?")
        own = {"portfolio": self.portfolio, "zone": self.zone, "period": self.period}
        url = f"{path}?{urlencode(dict(parse_qsl(query)) | own)}"
        self._outdated = {name: asyncio.Event() for name in ("orders", "trades")}
        self._empty = {name for name in self._outdated if f'<tr id="{name}-table-' not in loaded}
        async with asyncio.TaskGroup() as group:
            for name in self._outdated:
                group.create_task(self._refetch(name))
            while True:
                cursor = await self._follow(url, cursor)
                await asyncio.sleep(1)

    async def _follow(self, url: str, cursor: str) -> str:
        answer, rest = self._answer(url, {"Last-Event-ID": cursor}), b""
        if int((await anext(answer))[9:12]) != HTTPStatus.OK:
            return cursor
        self.shown.append((time.monotonic(), int(cursor.partition(".")[0])))
        async for chunk in answer:
            *events, rest = (rest + chunk).split(b"\n\n")
            for event in (each for each in events if each.startswith(b"id: ")):
                cursor = event[4 : event.index(b"\n")].decode()
                self.shown.append((time.monotonic(), int(cursor.partition(".")[0])))
                for name in json.loads(event[event.rindex(b'"tables":') + 9 : -1]):
                    if name in self._empty or (self.is_filtered and name == "orders"):
                        self._outdated[name].set()
        return cursor

    async def _refetch(self, name: str) -> None:
        while await self._outdated[name].wait():
            if name not in self._empty:
                await asyncio.sleep(RECOUNT_SECONDS)
            self._outdated[name].clear()
            await self.get(self.address, Congrua_Table=name)
            self._empty.discard(name)


class PollingPage(Page):
    """Of release 0.1.0: it asks for itself every second, unless it still waits for an answer."""

    async def keep_open(self, loaded: str) -> None:
        self._take(loaded)
        random = Random(self.address)
        async with asyncio.TaskGroup() as group:
            group.create_task(self._ask_for_status(random.uniform(0, STATUS_SECONDS)))
            await asyncio.sleep(random.random())
            while True:
                status, page = await self.get(self.address, Congrua_Seen=self._seen)
                if status == HTTPStatus.OK:
                    self._take(page)
                await asyncio.sleep(1)

    def _take(self, page: str) -> None:
        self._seen = re.findall(r'"Congrua-Seen": "(.*?)"', page)[0]
        self.shown.append((time.monotonic(), int(self._seen.partition("-")[0])))

    async def _ask_for_status(self, seconds: float) -> None:
        while True:
            await asyncio.sleep(seconds)
            await self.get("/status/")
            seconds = STATUS_SECONDS
