"""Wakes an open desk when its findings, notices or orders may have changed."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Func, QuerySet
from django.urls import reverse

from markets.common import clock, revisions
from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, flow_day, local_instant
from markets.common.live import Look, News, event
from markets.common.models import Notice
from markets.common.portal.live import Live, LiveView, digest_of
from markets.common.probes import over_ids, probe
from markets.continuous.models import Order
from markets.registry.models import Delegation
from markets.timetable.models import Run
from nominations.queries.forecast import forecast_topics


@dataclass(frozen=True)
class OpenDesk:
    # Empty for staff.
    operator: str
    language: str

    @property
    def topic(self) -> str:
        return "desks"

    @property
    def pulse_terms(self) -> tuple[str, ...]:
        return self.operator, str(clock.today())

    def prepare(self, look: Look) -> None:
        pass

    def unchanged_for(self, look: Look) -> timedelta:
        now = look.lately(clock.now)
        return local_instant(flow_day(now) + ONE_DAY) - now

    def news(self, cursor: str, look: Look) -> News:
        version = look.lately(_version, self.operator, flow_day(look.lately(clock.now)))
        return News(cursor) if cursor == version else News(version, event("panels", None, version))


def live_desk(actor: Actor, now: datetime) -> Live:
    """Take it before the panels, so that no change falls between the two."""
    return Live(reverse("desk_stream"), _version(actor.operator, flow_day(now)))


def _version(operator: str, today: date) -> str:
    return digest_of((today, _read(operator, today)))


def _inputs(operator: str, today: date) -> list[QuerySet]:
    days = today, today + ONE_DAY
    of_days = (topic for day in days for topic in forecast_topics(operator, day))
    unread = Notice.objects.filter(operator=operator, read_at=None).order_by()
    given = Delegation.objects.filter(brp=operator).order_by()
    orders = Order.objects.order_by("-sequence").values("sequence")
    of_delegates = orders.filter(
        operator__in=given.values("delegate"), portfolio__in=given.values("portfolio")
    )
    return [
        *map(revisions.revision_of, [revisions.SETUP, revisions.STANDING, *dict.fromkeys(of_days)]),
        over_ids("SUM", unread),
        unread.values(latest=Func("updated_at", function="MAX")),
        over_ids("COUNT", Run.objects.filter(day__in=days, state=Run.State.DONE)),
        *(orders.filter(operator=operator, day=day)[:1] for day in days),
        *(of_delegates.filter(day=day, traded_kw__gt=0)[:1] for day in days),
    ]


_read = probe(_inputs)


class DeskStream(LiveView):
    def subject(self) -> OpenDesk:
        return OpenDesk(self.actor.operator, self.request.LANGUAGE_CODE)

    @staticmethod
    def pulse(*terms: str) -> list[QuerySet]:
        return _inputs(terms[0], date.fromisoformat(terms[1]))
