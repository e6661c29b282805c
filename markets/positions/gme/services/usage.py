"""What an operator has asked of the results API, in this minute and this hour of real time."""

import logging
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from django.core.cache import cache
from redis import RedisError

logger = logging.getLogger(__name__)

MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)
_EPOCH = datetime.fromtimestamp(0, UTC)


class Usage(NamedTuple):
    requests: int
    data_bytes: int


def window_start(now: datetime, window: timedelta) -> datetime:
    return now - (now - _EPOCH) % window


def count_request(operator: str, now: datetime, data_bytes: int = 0) -> None:
    try:
        for window in (MINUTE, HOUR):
            for key, amount in zip(_keys(operator, now, window), (1, data_bytes), strict=True):
                if not cache.add(key, amount, timeout=window.total_seconds()):
                    cache.incr(key, amount)
    except (RedisError, ValueError):
        # The counts limit nothing, so results are served without them.
        logger.warning("The results API's requests can't be counted")


def usage_of(operator: str, now: datetime, window: timedelta) -> Usage:
    keys = _keys(operator, now, window)
    try:
        counts = cache.get_many(keys)
    except RedisError:
        counts = {}
    return Usage(*(counts.get(key, 0) for key in keys))


def _keys(operator: str, now: datetime, window: timedelta) -> list[str]:
    span = f"{window_start(now, window).timestamp()}+{window.seconds}"
    return [f"gme-{name}:{operator}:{span}" for name in Usage._fields]
