"""Clients of server-sent events: one that polls, and one of the stream's own application."""

import asyncio
import html
import json
import re
from typing import NamedTuple

from django.db import connections

from config.live.server import StreamServer


class Sent(NamedTuple):
    name: str
    id: str | None
    data: object


def events_in(body):
    blocks = (dict(re.findall(r"^(\w+): (.*)$", b, re.M)) for b in body.decode().split("\n\n"))
    return [Sent(b["event"], b.get("id"), json.loads(b["data"])) for b in blocks if "event" in b]


def stream_of(page):
    """The address and the cursor that a page's HTML gives its script."""
    url, cursor = re.search(r'id="live"[^>]*data-url="(.*?)" data-cursor="(.*?)"', page).groups()
    return html.unescape(url), cursor


class Poller:
    """As `live.js` asks, where no stream's process answers."""

    def __init__(self, client, page, **query):
        self.client, self.etag = client, ""
        self.url, self.cursor = stream_of(client.get(page, query_params=query).text)

    def ask(self):
        headers = {"Last-Event-ID": self.cursor, "If-None-Match": self.etag}
        return self.client.get(self.url, headers=headers)

    def poll(self):
        """The event, or None."""
        answer = self.ask()
        assert answer.status_code in (200, 304)
        self.etag = answer["ETag"]
        for event in events_in(answer.content):
            self.cursor = event.id
            return event
        return None


class Connection:
    def __init__(self):
        self.status, self.headers, self.body = None, {}, b""
        self.is_reading = asyncio.Event()
        self.is_reading.set()
        self.hung_up = asyncio.Event()
        self.task = None

    async def receive(self):
        await self.hung_up.wait()
        return {"type": "http.disconnect"}

    async def send(self, message):
        await self.is_reading.wait()
        self.status = message.get("status", self.status)
        self.headers |= {name.decode(): v.decode() for name, v in message.get("headers", ())}
        self.body += message.get("body", b"")

    @property
    def is_open(self):
        return not self.task.done()

    def events(self, name=None):
        """Those that have come since the last call."""
        body, self.body = self.body, b""
        return [event for event in events_in(body) if name in (None, event.name)]


class Streams:
    """The application, whose rounds the test makes itself, so that nothing depends on timing."""

    def __init__(self):
        self._runner = asyncio.Runner()
        self.server = StreamServer()

    def open(self, url, **headers):
        path, _, query = url.partition("?")
        headers = {"host": "testserver"} | {n.replace("_", "-"): v for n, v in headers.items()}
        scope = {"type": "http", "method": "GET", "path": path, "query_string": query.encode()}
        scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
        connection = Connection()

        async def connect():
            serving = self.server(scope, connection.receive, connection.send)
            connection.task = asyncio.create_task(serving)
            while connection.status is None and connection.is_open:
                await asyncio.sleep(0.001)

        self._run(connect())
        if not connection.is_open:
            connection.task.result()
        return connection

    def page(self, client, page, **query):
        url, cursor = stream_of(client.get(page, query_params=query).text)
        session = client.cookies["sessionid"].value
        return self.open(url, cookie=f"sessionid={session}", last_event_id=cursor)

    def wake(self, topic):
        self.server.hub.wake([topic])
        self._run(self.server.hub.serve(is_look=False))

    def look(self, times=1):
        for _ in range(times):
            self._run(self.server.hub.serve(is_look=True))

    def close(self):
        self._runner.close()
        for thread in (self.server.door, self.server.hub.reader):
            thread.submit(connections.close_all).result()
            thread.shutdown()

    def _run(self, job):
        self._runner.run(job)
        self._runner.run(asyncio.sleep(0.005))
