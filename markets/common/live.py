"""What a page or a program follows, and how its news travel as server-sent events.

A view answers with the first event. The stream's process then keeps the connection, and asks the
same subject for more. Any other process ends the answer there, and its client asks again.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any, NamedTuple, Protocol, TypeVar

import msgspec
from django.http import HttpRequest, HttpResponse

EVENT_STREAM = "text/event-stream"
LAST_EVENT_HEADER = "Last-Event-ID"
# After how many milliseconds a client is to come back, once its answer has ended.
RETRY = b"retry: 1000\n\n"
# What `Look.kept` hasn't been asked for in so many looks is dropped.
LOOKS_KEPT = 600

Answer = TypeVar("Answer")
# It takes no subclass of `str`, such as a template gives, by itself.
_JSON = msgspec.json.Encoder(enc_hook=str.__str__)


class Look:
    """Shares what is read and rendered among all who are served together.

    The stream's process looks anew every second, and makes a round whenever it is woken. A request
    is one round of one look.
    """

    def __init__(self, beside: "Look | None" = None) -> None:
        """It shares with the one `beside` it what is `kept`, even from another thread."""
        self._count = 0
        self._of_round: dict[Hashable, Any] = {}
        self._of_look: dict[Hashable, Any] = {}
        # The latest first.
        self._shelves: list[dict[Hashable, tuple[Hashable, Any]]] = (
            beside._shelves if beside else [{}, {}]
        )
        self._held = ExitStack()

    def anew(self) -> None:
        self._count += 1
        self._of_look = {}
        if self._count % LOOKS_KEPT == 0:
            self._shelves[:] = {}, self._shelves[0]

    @contextmanager
    def round(self) -> Iterator["Look"]:
        try:
            with self._held:
                yield self
        finally:
            self._of_round = {}

    def hold(self, resource: AbstractContextManager[Answer]) -> Answer:
        """Until the round ends."""
        return self._held.enter_context(resource)

    def once(self, read: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """In this round."""
        return _shared(self._of_round, read, arguments)

    def lately(self, read: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """For what may be a second old."""
        return _shared(self._of_look, read, arguments)

    def kept(self, version: Hashable, read: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """For as long as the version stays the same."""
        key = read, arguments
        latest, earlier = self._shelves
        found = latest.get(key) or earlier.get(key)
        if not found or found[0] != version:
            found = version, read(*arguments)
        latest[key] = found
        return found[1]


def _shared(answers: dict[Hashable, Any], read: Callable[..., Answer], arguments: tuple) -> Answer:
    key = read, arguments
    if key not in answers:
        answers[key] = read(*arguments)
    return answers[key]


class News(NamedTuple):
    # From where to go on. The same cursor again means that nothing has changed.
    cursor: Hashable
    event: bytes = b""
    # Whether more is waiting already.
    more: bool = False


class Subject(Protocol):
    """It holds only what its reader may see. Those that are equal share their news."""

    def __hash__(self) -> int: ...

    @property
    def topic(self) -> str:
        """Whose wake-ups concern it."""

    @property
    def language(self) -> str:
        """It is active while the news are made."""

    def news(self, cursor: Any, look: Look) -> News:
        """All that has changed since the cursor, however long ago that was."""


def event(name: str, data: object, event_id: object = None) -> bytes:
    head = f"event: {name}\n" if event_id is None else f"id: {event_id}\nevent: {name}\n"
    return b"%sdata: %s\n\n" % (head.encode(), _JSON.encode(data))


def can_stream(request: HttpRequest) -> bool:
    """Whether the request has come to the stream's process."""
    return hasattr(request, "look_of_streams")


def look_for(request: HttpRequest) -> Look:
    """What is kept for a stream's first event then holds up no round of all the others."""
    return Look(getattr(request, "look_of_streams", None))


class FirstEvent(HttpResponse):
    def __init__(self, subject: Subject, news: News) -> None:
        headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
        super().__init__(RETRY + news.event, content_type=EVENT_STREAM, headers=headers)
        self.subject, self.cursor = subject, news.cursor
