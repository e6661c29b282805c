"""The stream's ASGI application.

A request passes the site's own middleware and view, in one thread that lets them in one after
another. If the answer is a `FirstEvent`, the connection stays open and joins the hub.
"""

import asyncio
import logging
import re
import signal
import threading
from collections.abc import Awaitable, Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from io import BytesIO
from typing import Any, TypeAlias

from django.conf import settings
from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.core.signals import request_started
from django.http import HttpResponse, JsonResponse
from redis import RedisError
from redis.asyncio import Redis

from config.live.access import pass_of
from config.live.hub import Hub, Stream
from config.live.status import Status
from markets.common.api.problems import PROBLEM_JSON
from markets.common.live import FirstEvent, Subject
from markets.common.outbox import STAFF
from markets.common.wakeups import CHANNEL

logger = logging.getLogger(__name__)

Message: TypeAlias = dict[str, Any]
Receive: TypeAlias = Callable[[], Awaitable[Message]]
Send: TypeAlias = Callable[[Message], Awaitable[None]]

# As `deploy/nginx.conf` has them.
STREAM_PATHS = re.compile(r"/(stream/|api/v1/[a-z-]+-stream/$)")
# Those who would wait for more than a few seconds are turned away at once.
MOST_WAITING = 200
RETRY_AFTER_SECONDS = 10
SECONDS_BETWEEN_TRIES_OF_REDIS = 1
SECONDS_BETWEEN_PINGS = 5


class StreamServer:
    def __init__(self) -> None:
        self.hub = Hub()
        self._site = BaseHandler()
        self._site.load_middleware()
        self.door = ThreadPoolExecutor(1, "door")
        self._waiting_count = 0

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._live(receive, send)
        elif STREAM_PATHS.match(scope["path"]):
            await self._serve(scope, receive, send)
        else:
            await _answer(HttpResponse(status=HTTPStatus.NOT_FOUND), send)

    async def _serve(self, scope: Message, receive: Receive, send: Send) -> None:
        count = len(self.hub.streams) + self._waiting_count
        if count >= settings.CONGRUA_MOST_STREAMS or self._waiting_count >= MOST_WAITING:
            return await _answer(_too_many(), send)
        self._waiting_count += 1
        try:
            loop = asyncio.get_running_loop()
            response, stream = await loop.run_in_executor(self.door, self._let_in, scope)
        finally:
            self._waiting_count -= 1
        if not stream:
            return await _answer(response, send)
        own_count = self.hub.count_by_operator[stream.access.operator]
        if own_count >= settings.CONGRUA_MOST_STREAMS_PER_OPERATOR:
            return await _answer(_too_many(), send)
        del response["Content-Length"]
        stream.give(response.content)
        self.hub.join(stream)
        try:
            await send(_start_of(response))
            await _until_one_ends(_write(stream, send), _hang_up(receive), stream.has_ended.wait())
        finally:
            self.hub.leave(stream)
        # A client that has stopped reading would keep this waiting.
        if stream.message is None:
            await send({"type": "http.response.body"})
        return None

    def _let_in(self, scope: Message) -> tuple[HttpResponse, Stream | None]:
        request_started.send(sender=type(self), scope=scope)
        request: Any = ASGIRequest(scope, BytesIO())
        request.look_of_streams = self.hub.look
        response: Any = self._site.get_response(request)
        try:
            if not isinstance(response, FirstEvent) or request.method != "GET":
                return response, None
            access = pass_of(request)
            cursors: dict[Subject, Hashable] = {response.subject: response.cursor}
            if not access.token_id:
                addressee = STAFF if request.user.is_staff else access.operator or None
                cursors[Status(addressee, request.user.language)] = None
            return response, Stream(access, cursors)
        finally:
            response.close()

    async def _live(self, receive: Receive, send: Send) -> None:
        await receive()
        self._end_streams_on_signals()
        await send({"type": "lifespan.startup.complete"})
        listening = [self._listen(settings.CONGRUA_REDIS_URL)] if settings.CONGRUA_REDIS_URL else []
        await _until_one_ends(receive(), self.hub.run(), *listening)
        await send({"type": "lifespan.shutdown.complete"})

    def _end_streams_on_signals(self) -> None:
        """A server that is told to stop waits for its open answers, and tells nobody."""
        if threading.current_thread() is not threading.main_thread():
            return
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT):
            if callable(stop := signal.getsignal(number)):

                def end(*arguments: Any, stop: Callable[..., Any] = stop) -> None:
                    loop.call_soon_threadsafe(self.hub.end_all)
                    stop(*arguments)

                signal.signal(number, end)

    async def _listen(self, url: str) -> None:
        was_away = False
        while True:
            try:
                redis = Redis.from_url(
                    url, socket_connect_timeout=1, health_check_interval=SECONDS_BETWEEN_PINGS
                )
                async with redis, redis.pubsub(ignore_subscribe_messages=True) as channel:
                    await channel.subscribe(CHANNEL)
                    was_away = False
                    while True:
                        if message := await channel.get_message(timeout=SECONDS_BETWEEN_PINGS):
                            self.hub.wake(message["data"].decode(errors="replace").split())
            except (RedisError, OSError):
                if not was_away:
                    logger.warning("Redis doesn't answer: streams look for changes every second")
                was_away = True
                await asyncio.sleep(SECONDS_BETWEEN_TRIES_OF_REDIS)


async def _write(stream: Stream, send: Send) -> None:
    while await stream.has_message.wait():
        stream.has_message.clear()
        await send({"type": "http.response.body", "body": stream.message, "more_body": True})
        stream.message = None


async def _hang_up(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


async def _until_one_ends(*jobs: Awaitable[Any]) -> None:
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        done.pop().result()
    finally:
        for task in tasks:
            task.cancel()


def _too_many() -> HttpResponse:
    status = HTTPStatus.SERVICE_UNAVAILABLE
    problem: dict[str, object] = {
        "type": "about:blank",
        "title": status.phrase,
        "status": status.value,
        "code": "too_many_streams",
        "detail": "Too many streams are open. Close one, or poll meanwhile.",
        **dict.fromkeys(("field", "row", "acknowledgement")),
        "fault_count": 0,
        "faults": [],
    }
    headers = {"Retry-After": RETRY_AFTER_SECONDS}
    return JsonResponse(problem, status=status, content_type=PROBLEM_JSON, headers=headers)


def _start_of(response: HttpResponse) -> Message:
    cookies = (("Set-Cookie", each.OutputString()) for each in response.cookies.values())
    headers = [(name.encode(), v.encode("latin-1")) for name, v in (*response.items(), *cookies)]
    return {"type": "http.response.start", "status": response.status_code, "headers": headers}


async def _answer(response: HttpResponse, send: Send) -> None:
    await send(_start_of(response))
    await send({"type": "http.response.body", "body": response.content})
