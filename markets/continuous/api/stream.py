"""`xbid-feed/`, as server-sent events."""

from datetime import date
from typing import Any, NamedTuple

from django.conf import settings
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework.request import Request

from markets.common.actors import Actor
from markets.common.api.problems import Malformed
from markets.common.api.views import Endpoint
from markets.common.faults import Fault, gettext_noop
from markets.common.live import (
    EVENT_STREAM,
    LAST_EVENT_HEADER,
    FirstEvent,
    Look,
    News,
    event,
    look_for,
)
from markets.continuous.api import serializers
from markets.continuous.api.market import Feed
from markets.continuous.queries.books import (
    EVENTS_PER_ANSWER,
    own_changes,
    require_in_log,
    require_zone,
)
from markets.continuous.rules.orders import Product
from markets.continuous.services.storing import topic_of
from markets.continuous.services.watching import Floor, floor_of

LONGEST_ID = 18
# Tools take the schema of an event stream for that of each event.
_EVENT = {
    "type": "object",
    "properties": {name: {"type": "string"} for name in ("id", "event", "data")},
}


class Cursor(NamedTuple):
    sequence: int
    # `Times.phases`, as the client has them. Empty until it has had every book.
    phases: tuple = ()


class FollowedFeed(NamedTuple):
    actor: Actor
    day: date
    zone: str
    depth: int
    language: str = settings.LANGUAGE_CODE

    @property
    def topic(self) -> str:
        return topic_of(self.day)

    def news(self, cursor: Cursor, look: Look) -> News:
        floor, after = floor_of(self.day, look), cursor.sequence
        last, phases = floor.market.sequence, floor.times.phases
        if cursor == (last, phases):
            return News(cursor)
        require_in_log(after, last)
        upto = min(last, after + EVENTS_PER_ANSWER)
        data = {
            "sequence": upto,
            "more": upto < last,
            "books": look.once(_books, floor, self.zone, self.depth, cursor),
            **_own(floor, self.actor, after, upto),
        }
        return News(Cursor(upto, phases), event("feed", data, upto), upto < last)


def _books(floor: Floor, zone: str, depth: int, cursor: Cursor) -> list[dict[str, Any]]:
    known = dict(cursor.phases)
    return [
        floor.look.once(_book, floor, zone, depth, product)
        for product, phase in floor.times.phases
        if known.get(product) is not phase or floor.market.changed_after(product, cursor.sequence)
    ]


def _book(floor: Floor, zone: str, depth: int, product: Product) -> dict[str, Any]:
    writer = floor.look.kept(None, _book_writer, floor.day, zone)
    return writer.to_representation(floor.book(zone, product, depth))


def _book_writer(day: date, zone: str) -> serializers.XbidBookSerializer:
    """Making a serializer takes longer than using it."""
    return serializers.XbidBookSerializer(context={"day": day, "zone": zone})


def _own(floor: Floor, actor: Actor, after: int, upto: int) -> dict[str, list]:
    tally, kept = floor.tally(actor), floor.look.kept
    orders, fills = (
        own_changes(actor, floor.day, after, upto) if tally.sequence > after else ((), ())
    )
    order_writer = kept(None, serializers.XbidOrderSerializer)
    trade_writer = kept(None, serializers.XbidTradeSerializer)
    return {
        "orders": [order_writer.to_representation(order) for order in orders],
        "trades": [trade_writer.to_representation(fill) for fill in fills],
    }


class Stream(Endpoint):
    serializer_class = serializers.XbidFeedSerializer
    parameters = Feed.parameters

    @extend_schema(
        parameters=[
            OpenApiParameter(
                LAST_EVENT_HEADER,
                {"type": "string", "pattern": f"^[0-9]{{0,{LONGEST_ID}}}$"},
                OpenApiParameter.HEADER,
                description="The last `id` received. It stands over `after`.",
            )
        ],
        responses={
            (200, EVENT_STREAM): OpenApiResponse(
                _EVENT,
                "Events named `feed`. The `data` of each is an `XbidFeed`, and its `id` that "
                "feed's `sequence`.",
            )
        },
    )
    def get(self, request: Request) -> HttpResponse:
        """`xbid-feed/` as server-sent events, for as long as the token is valid.

        The first event has every book, and later ones those whose orders or phase have changed.
        Whenever the answer ends, ask again with `Last-Event-ID`: nothing is missed.
        """
        asked = self.arguments
        require_zone(asked["zone"])
        # Colleagues read the same rows, so they share their events.
        reader = Actor("", self.actor.door, self.actor.operator, is_staff=self.actor.is_staff)
        feed = FollowedFeed(reader, asked["day"], asked["zone"], asked["depth"])
        with look_for(request).round() as look:
            return FirstEvent(feed, feed.news(Cursor(self._after(request)), look))

    def _after(self, request: Request) -> int:
        if not (given := request.headers.get(LAST_EVENT_HEADER)):
            return self.arguments["after"]
        if not (given.isascii() and given.isdecimal() and len(given) <= LONGEST_ID):
            message = gettext_noop("Give the `id` of the last event that you received.")
            raise Malformed(Fault("invalid", message, column=LAST_EVENT_HEADER))
        return int(given)
