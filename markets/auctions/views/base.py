"""What the pages of one session share."""

from datetime import date
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, cast

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import ResolverMatch, reverse
from django.utils.translation import pgettext_lazy

from markets.auctions.models import AuctionResult
from markets.auctions.queries.results import result_of
from markets.auctions.queries.sessions import Auction, auction_on, states_on
from markets.common import clock
from markets.common.calendar import period_labels
from markets.common.portal.spans import DaysView, Tab
from markets.common.portal.views import DayView
from markets.positions.models import DAY_AHEAD_SESSION

STATES = {
    "upcoming": ("info", pgettext_lazy("auction", "Not open yet")),
    "open": ("good", pgettext_lazy("auction", "Open")),
    "closed": ("quiet", pgettext_lazy("auction", "Closed")),
    "imported": ("quiet", pgettext_lazy("auction", "Imported")),
    "cleared": ("info", pgettext_lazy("auction", "Cleared")),
    "corrected": ("warn", pgettext_lazy("auction", "Corrected")),
    "annulled": ("bad", pgettext_lazy("auction", "Annulled")),
}


class SessionLink(NamedTuple):
    name: str
    url: str


class SessionView(DayView):
    """Its path names a day and a session. `auctions/page.html` frames it."""

    # Without a session in the path: the first open one, rather than MGP.
    prefers_open = False

    @cached_property
    def states(self) -> dict[str, str]:
        return states_on(self.day, clock.now())

    @cached_property
    def auction(self) -> Auction:
        return auction_on(self.day, self.kwargs.get("session", DAY_AHEAD_SESSION))

    @cached_property
    def result(self) -> AuctionResult | None:
        return result_of(self.day, self.auction.name)

    @property
    def state(self) -> str:
        return self.states[self.auction.name]

    @property
    def may_offer(self) -> bool:
        return self.actor.may_trade and self.state == "open"

    def url(self, page: str) -> str:
        return reverse(f"auctions:{page}", args=[self.day, self.auction.name])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "session" in kwargs:
            return super().get(request, *args, **kwargs)
        return self._to_default_session()

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        tone, label = STATES[self.state]
        frame = {
            "auction": self.auction,
            "state_badge": {"tone": tone, "label": label},
            "session_links": [SessionLink(name, self._url_of(name)) for name in self.states],
        }
        return super().get_context_data(**frame | kwargs)

    def _to_default_session(self) -> HttpResponseBase:
        wanted = (name for name, state in self.states.items() if state == "open")
        session = next(wanted, DAY_AHEAD_SESSION) if self.prefers_open else DAY_AHEAD_SESSION
        return redirect(f"{self._url_of(session)}?{self.request.GET.urlencode()}".rstrip("?"))

    def _url_of(self, session: str) -> str:
        name = cast(ResolverMatch, self.request.resolver_match).view_name
        return reverse(name, args=[self.day, session])


class SessionDaysView(SessionView, DaysView):
    """A session's page that also shows that session over a span of days."""

    def tabs(self) -> list[Tab]:
        return [self.tab(name, session=name) for name in self.states]


@lru_cache(maxsize=32)
def clock_times(day: date, minutes: int) -> tuple[str, ...]:
    """`period_labels`, for the many rows of a table."""
    return tuple(period_labels(day, minutes))
