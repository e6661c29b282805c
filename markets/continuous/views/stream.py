"""Where an open trading page asks for its changes, by stream or by poll."""

from datetime import date

from django.db.models import QuerySet
from django.http import Http404

from markets.common import revisions
from markets.common.calendar import period_count
from markets.common.portal.live import LiveView
from markets.common.probes import over_ids
from markets.continuous.models import Event
from markets.continuous.queries.conditions import AUCTION_JOBS
from markets.continuous.rules.orders import Product
from markets.continuous.views.live import TradingPage, reader_of
from markets.continuous.views.page_versions import bookings_around, is_number
from markets.timetable.models import Run
from markets.timetable.queries import rulebook_on


class TradingStream(LiveView):
    def subject(self) -> TradingPage:
        asked, day = self.request.GET, self.kwargs["day"]
        numbers = [asked.get(name, "") for name in Product._fields]
        if not all(map(is_number, numbers)) or not is_traded(day, Product(*map(int, numbers))):
            raise Http404
        zone, portfolio = asked.get("zone", ""), asked.get("portfolio", "")
        named = Product(*map(int, numbers))
        return TradingPage(
            reader_of(self.actor), day, zone, portfolio, named, self.request.LANGUAGE_CODE
        )

    @staticmethod
    def pulse(*terms: str) -> list[QuerySet]:
        operator, day = terms[0], date.fromisoformat(terms[1])
        published = Run.objects.filter(day=day, job__in=AUCTION_JOBS, state=Run.State.DONE)
        topics = revisions.SETUP, revisions.STANDING, revisions.results_on(day)
        return [
            Event.objects.filter(day=day).order_by("-sequence").values("mark")[:1],
            over_ids("MAX", bookings_around(day).filter(operator=operator)),
            over_ids("COUNT", published),
            *map(revisions.revision_of, topics),
        ]


def is_traded(day: date, product: Product) -> bool:
    lengths = rulebook_on(day).rules.continuous.minutes
    return product.minutes in lengths and 1 <= product.period <= period_count(day, product.minutes)
