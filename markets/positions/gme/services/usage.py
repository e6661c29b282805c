"""What an operator has asked of the results API, in this minute and this hour of real time."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from markets.common import counters

MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)
_EPOCH = datetime.fromtimestamp(0, UTC)


class Usage(NamedTuple):
    requests: int
    data_bytes: int


def window_start(now: datetime, window: timedelta) -> datetime:
    return now - (now - _EPOCH) % window


def count_request(operator: str, now: datetime, data_bytes: int = 0) -> None:
    for window in (MINUTE, HOUR):
        for key, amount in zip(_keys(operator, now, window), (1, data_bytes), strict=True):
            counters.count(key, window, amount)


def usage_of(operator: str, now: datetime, window: timedelta) -> Usage:
    return Usage(*counters.counts(_keys(operator, now, window)))


def _keys(operator: str, now: datetime, window: timedelta) -> list[str]:
    span = f"{window_start(now, window).timestamp()}+{window.seconds}"
    return [f"gme-{name}:{operator}:{span}" for name in Usage._fields]
