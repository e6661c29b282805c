"""Serves all the streams of a process from one thread, and so on one database connection."""

import asyncio
import logging
import time
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from django.db import Error, close_old_connections
from django.utils import translation

from config.live.access import Pass, lapsed
from config.operations.metrics import STREAMS_KEY
from markets.common import counters, keeping
from markets.common.live import Look, News, Subject

logger = logging.getLogger(__name__)

# What happens meanwhile travels as one event.
SECONDS_BETWEEN_ROUNDS = 0.2
# Redis may have lost a wake-up, and the clock sends none.
SECONDS_BETWEEN_LOOKS = 1.0
LOOKS_BETWEEN_ACCESS_CHECKS = 2
# A client that hears nothing for much longer knows that its stream is cut.
SECONDS_BETWEEN_HEARTBEATS = 3.0
HEARTBEAT = b":\n\n"
SECONDS_FOR_A_SLOW_CLIENT = 30


@dataclass(eq=False)
class Stream:
    """It holds one message at most. While its client is slow it is passed over, and loses nothing:
    its cursors stay, and its next news cover all that happened meanwhile.
    """

    access: Pass
    cursors: dict[Subject, Hashable]
    # None while it is free for the next.
    message: bytes | None = None
    given_at: float = field(default_factory=time.monotonic)
    has_message: asyncio.Event = field(default_factory=asyncio.Event)
    has_ended: asyncio.Event = field(default_factory=asyncio.Event)

    def give(self, message: bytes) -> None:
        self.message, self.given_at = message, time.monotonic()
        self.has_message.set()


class Outcome(NamedTuple):
    messages: dict[Stream, bytes]
    ended: set[Stream]
    # The topics that have more waiting.
    unfinished: set[str]


class Hub:
    def __init__(self) -> None:
        self.streams: set[Stream] = set()
        self.count_by_operator: Counter[str] = Counter()
        self._count_by_topic: Counter[str] = Counter()
        self._woken: set[str] = set()
        self._is_woken = asyncio.Event()
        self.look, self._look_count = Look(), 0
        self.reader = ThreadPoolExecutor(1, "rounds")

    def join(self, stream: Stream) -> None:
        self.streams.add(stream)
        self.count_by_operator[stream.access.operator] += 1
        topics = [subject.topic for subject in stream.cursors]
        self._count_by_topic.update(topics)
        # For what has changed since its first event was made.
        self.wake(topics)

    def leave(self, stream: Stream) -> None:
        self.streams.remove(stream)
        self.count_by_operator[stream.access.operator] -= 1
        self._count_by_topic -= Counter(subject.topic for subject in stream.cursors)

    def wake(self, topics: Iterable[str]) -> None:
        self._woken.update(topic for topic in topics if topic in self._count_by_topic)
        if self._woken:
            self._is_woken.set()

    def end_all(self) -> None:
        for stream in self.streams:
            stream.has_ended.set()

    async def run(self) -> None:
        look_at = time.monotonic()
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._is_woken.wait(), look_at - time.monotonic())
            began, worked = time.monotonic(), time.process_time()
            if is_look := began >= look_at or not self._woken:
                look_at = began + SECONDS_BETWEEN_LOOKS
            await self.serve(is_look)
            # However much happens, the rounds leave most of a processor to the orders.
            rest = 2 * (time.process_time() - worked) - SECONDS_BETWEEN_ROUNDS / 2
            # Heartbeats and the checks of access must go on.
            rest = min(rest, SECONDS_BETWEEN_LOOKS)
            await asyncio.sleep(max(rest, began + SECONDS_BETWEEN_ROUNDS - time.monotonic()))

    async def serve(self, is_look: bool) -> None:
        """One round: of the topics that were woken, or in a look of all."""
        topics, self._woken = set(self._count_by_topic) if is_look else self._woken, set()
        self._is_woken.clear()
        streams = list(self.streams)
        free = [stream for stream in streams if stream.message is None]
        outcome = await asyncio.get_running_loop().run_in_executor(
            self.reader, self._read, streams, free, topics, is_look
        )
        now = time.monotonic()
        for stream in streams:
            silence = now - stream.given_at
            is_stuck = stream.message is not None and silence > SECONDS_FOR_A_SLOW_CLIENT
            if is_stuck or stream in outcome.ended:
                stream.has_ended.set()
            elif message := outcome.messages.get(stream):
                stream.give(message)
            elif is_look and stream.message is None and silence >= SECONDS_BETWEEN_HEARTBEATS:
                stream.give(HEARTBEAT)
        self.wake(outcome.unfinished)

    def _read(
        self, streams: list[Stream], free: list[Stream], topics: set[str], is_look: bool
    ) -> Outcome:
        outcome = Outcome(defaultdict(bytes), set(), set())
        try:
            if is_look:
                outcome.ended.update(self._look_anew(streams))
        except Exception:
            # Nobody's access can be vouched for.
            logger.exception("All streams end, and their clients come back")
            return Outcome({}, set(streams), set())
        followers = defaultdict(list)
        for stream in free:
            for subject, cursor in stream.cursors.items():
                if (topic := subject.topic) in topics:
                    followers[topic, subject.language].append((stream, subject, cursor))
        for topic in topics:
            of_topic = {key[1]: each for key, each in followers.items() if key[0] == topic}
            try:
                self._read_topic(of_topic, outcome)
            except Exception:
                logger.exception("The streams of %s end, and their clients come back", topic)
                outcome.ended.update(stream for each in of_topic.values() for stream, *_ in each)
        return outcome

    def _look_anew(self, streams: list[Stream]) -> list[Stream]:
        """Gives the streams whose access has ended."""
        close_old_connections()
        self.look.anew()
        self._look_count += 1
        if self._look_count % LOOKS_BETWEEN_ACCESS_CHECKS:
            return []
        counters.note(STREAMS_KEY, len(streams), timedelta(seconds=15))
        ended = lapsed({stream.access for stream in streams})
        return [stream for stream in streams if stream.access in ended]

    def _read_topic(
        self, by_language: dict[str, list[tuple[Stream, Subject, Hashable]]], outcome: Outcome
    ) -> None:
        with keeping.reading(), self.look.round() as look:
            for language, followers in by_language.items():
                with translation.override(language):
                    for stream, subject, cursor in followers:
                        news = look.once(_news, subject, cursor, look)
                        if news is None:
                            outcome.ended.add(stream)
                            continue
                        if news.cursor == cursor:
                            continue
                        stream.cursors[subject] = news.cursor
                        outcome.messages[stream] += news.event
                        if news.more:
                            outcome.unfinished.add(subject.topic)


def _news(subject: Subject, cursor: Hashable, look: Look) -> News | None:
    """None where they fail. The database's failure is everyone's, so it isn't tried for each."""
    try:
        return subject.news(cursor, look)
    except Error:
        raise
    except Exception:
        logger.exception("A stream of %s ends, and its client comes back", subject.topic)
        return None
