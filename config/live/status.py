"""The header's clock and unread notices, which a page with a stream no longer asks for."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import Count
from django.template.loader import render_to_string

from markets.common import clock
from markets.common.live import Look, News, event
from markets.common.models import MarketClock, Notice
from markets.timetable.progress import Progress, catch_up_progress


class Shown(NamedTuple):
    """What `common/status.html` takes of a `Frame`."""

    is_catching_up: bool
    backlog: Progress | None
    unread_count: int
    now: datetime | None = None


@dataclass(frozen=True)
class Status:
    # Whose notices count: an operator's code, `STAFF`, or None for nobody's.
    addressee: str | None
    language: str

    @property
    def topic(self) -> str:
        return "status"

    def news(self, cursor: object, look: Look) -> News:
        shown = Shown(*look.lately(_progress), look.lately(_unread_counts).get(self.addressee, 0))
        version = shown, look.lately(_clock_setting)
        if version == cursor:
            return News(cursor)
        return News(version, look.once(_event, shown, self.language))


def _progress() -> tuple[bool, Progress | None]:
    return settings.CONGRUA_SANDBOX and clock.is_catching_up(), catch_up_progress()


def _unread_counts() -> dict[str | None, int]:
    unread = Notice.objects.filter(read_at=None).order_by()
    return dict(unread.values_list("operator").annotate(Count("pk")))


def _clock_setting() -> tuple[timedelta, int]:
    """A page's own clock drifts, so it is set every minute too."""
    return MarketClock.objects.values_list("offset", flat=True).get(), int(time.time() // 60)


def _event(shown: Shown, language: str) -> bytes:
    frame = shown._replace(now=clock.now())
    return event("status", render_to_string("common/status.html", {"frame": frame}))
