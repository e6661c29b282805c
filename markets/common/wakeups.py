"""Tells the stream's process, through Redis, that something has changed.

A wake-up carries only a topic's name, and may be lost: the stream reads the database, and also
looks by itself every second. So a writer never waits for Redis, and never fails with it.
"""

import logging
import os
import time
from functools import cache, partial
from threading import Condition, Thread

from django.conf import settings
from django.db import transaction
from redis import Redis, RedisError

logger = logging.getLogger(__name__)

CHANNEL = "congrua:wakeups"
# What is announced meanwhile goes out as one message.
SECONDS_BETWEEN_MESSAGES = 0.05
SECONDS_AFTER_FAILURE = 2


def announce(*topics: str) -> None:
    """Once the transaction has committed. A topic's name has no white space."""
    if url := settings.CONGRUA_REDIS_URL:
        transaction.on_commit(partial(_herald(url, os.getpid()).take, topics), robust=True)


class _Herald:
    """Publishes from a thread of its own."""

    def __init__(self, url: str) -> None:
        self._redis = Redis.from_url(url, socket_timeout=1, socket_connect_timeout=1)
        self._topics: set[str] = set()
        self._has_topics = Condition()
        Thread(target=self._publish, name="wakeups", daemon=True).start()

    def take(self, topics: tuple[str, ...]) -> None:
        with self._has_topics:
            self._topics.update(topics)
            self._has_topics.notify()

    def _publish(self) -> None:
        while True:
            with self._has_topics:
                self._has_topics.wait_for(lambda: self._topics)
                topics, self._topics = self._topics, set()
            try:
                self._redis.publish(CHANNEL, " ".join(topics))
                time.sleep(SECONDS_BETWEEN_MESSAGES)
            except RedisError:
                logger.warning("Redis doesn't answer: open pages get changes up to a second late")
                time.sleep(SECONDS_AFTER_FAILURE)


@cache
def _herald(url: str, process_id: int) -> _Herald:
    """One for each process, since a thread doesn't survive a fork."""
    return _Herald(url)
