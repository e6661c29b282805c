"""Programs that send orders to a site, and documents beside them. They cost little processor."""

import asyncio
import json
import secrets
import time
from collections import Counter
from dataclasses import dataclass, field
from http import HTTPStatus
from itertools import count
from random import Random

from benchmarks.stacks import Trader
from tests.market import DAY

PERIODS = range(41, 61)
RETRY_AFTER_SECONDS = 1


@dataclass
class Tally:
    statuses: Counter[int] = field(default_factory=Counter)
    # From when each was due to its answer, so that a queue counts.
    waits: list[float] = field(default_factory=list)
    # The answers to those that were stored.
    stored: list[dict] = field(default_factory=list)
    # The waits of those that were turned away.
    turned_away: list[float] = field(default_factory=list)
    seconds: float = 0

    def note(self, due: float, status: int, answer: bytes) -> None:
        self.statuses[status] += 1
        self.waits.append(time.monotonic() - due)
        if status == HTTPStatus.CREATED:
            self.stored.append(json.loads(answer))
        elif status == HTTPStatus.SERVICE_UNAVAILABLE:
            self.turned_away.append(self.waits[-1])
        elif status < HTTPStatus.TOO_MANY_REQUESTS and status:
            raise SystemExit(f"The site refused sound input: {answer.decode()}")


class Program:
    """One trader's connection. It stays open, where the server lets it."""

    def __init__(self, port: int, trader: Trader, seed: int, keyed: bool = False) -> None:
        self._port, self._trader, self._random, self._keyed = port, trader, Random(seed), keyed
        self._line: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def order(self) -> tuple[int, bytes]:
        """On one of its first two portfolios, which lie in two zones. Nearly half trade at once."""
        order = self._terms() | {"day": str(DAY), "side": self._random.choice(("buy", "sell"))}
        return await self.post("xbid-orders/", order)

    async def nominate(self) -> tuple[int, bytes]:
        unit, period = self._unit(), self._random.choice(PERIODS)
        row = {"unit": unit, "period": period, "nomination_mw": self._random.randint(0, 99)}
        return await self.post(f"nominations/?day={DAY}", {"rows": [row]})

    async def offer(self) -> tuple[int, bytes]:
        row = self._terms() | {"side": "sell", "offer": "one"}
        return await self.post(f"offers/?day={DAY}&session=MI-A2", {"rows": [row]})

    async def post(self, path: str, body: object) -> tuple[int, bytes]:
        """The status is 0 if no answer came."""
        content = json.dumps(body)
        key = f"Idempotency-Key: {secrets.token_hex(8)}\r\n" if self._keyed else ""
        request = (
            f"POST /api/v1/{path} HTTP/1.1\r\nHost: 127.0.0.1\r\n{key}"
            f"Authorization: Bearer {self._trader.token}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(content)}\r\n\r\n{content}"
        )
        try:
            self._line = self._line or await asyncio.open_connection("127.0.0.1", self._port)
            reader, writer = self._line
            writer.write(request.encode())
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            answer = await _body(reader, head)
        except (OSError, asyncio.IncompleteReadError):
            self.close()
            return 0, b""
        if b"connection: close" in head:
            self.close()
        return int(head[9:12]), answer

    def close(self) -> None:
        if self._line:
            self._line[1].close()
        self._line = None

    def _unit(self) -> str:
        return self._random.choice(self._trader.units[:2])[0]

    def _terms(self) -> dict[str, object]:
        return {
            "portfolio": self._unit(),
            "minutes": 15,
            "period": self._random.choice(PERIODS),
            "quantity_mw": f"{self._random.randint(1, 20) / 10:.1f}",
            "price": self._random.randint(95, 105),
        }


async def orders(programs: list[Program], seconds: float, a_second: float | None = None) -> Tally:
    """Without a rate, each sends its next order as soon as it has the answer to the last."""
    tally, began, numbers = Tally(), time.monotonic(), count()

    async def send(program: Program) -> None:
        while (now := time.monotonic()) < began + seconds:
            due = began + next(numbers) / a_second if a_second else now
            await asyncio.sleep(due - now)
            status, answer = await program.order()
            tally.note(due, status, answer)
            if status == HTTPStatus.SERVICE_UNAVAILABLE:
                await asyncio.sleep(RETRY_AFTER_SECONDS)

    await asyncio.gather(*map(send, programs))
    tally.seconds = time.monotonic() - began
    return tally


async def documents(programs: list[Program], seconds: float, a_second: float) -> Tally:
    """A nomination and an offer in turn, from one trader after another."""
    tally, began = Tally(), time.monotonic()

    async def send(first: int, program: Program) -> None:
        for number in range(first, int(seconds * a_second), len(programs)):
            due = began + number / a_second
            await asyncio.sleep(due - time.monotonic())
            tally.note(due, *await (program.offer() if number % 2 else program.nominate()))

    await asyncio.gather(*(send(*each) for each in enumerate(programs)))
    return tally


async def _body(reader: asyncio.StreamReader, head: bytes) -> bytes:
    if length := head.partition(b"content-length:")[2].partition(b"\r")[0]:
        return await reader.readexactly(int(length))
    chunks = []
    while size := int(await reader.readline(), 16):
        chunks.append((await reader.readexactly(size + 2))[:-2])
    await reader.readline()
    return b"".join(chunks)
