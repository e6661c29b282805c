"""What surrounds every page of the portal: navigation, market clock and unread notices."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from config.navigation import NAVIGATION
from markets.common import clock
from markets.common.calendar import flow_day
from markets.common.portal.navigation import Link, menu
from markets.common.portal.views import PortalView, actor_of
from markets.messaging.queries import unread_count
from markets.timetable.progress import Progress, catch_up_progress


class Frame:
    """Reads nothing until a template asks, as the admin's and the fragments' never do."""

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.is_sandbox = settings.CONGRUA_SANDBOX
        self.csrf_cookie = settings.CSRF_COOKIE_NAME

    @cached_property
    def now(self) -> datetime:
        return clock.now()

    @cached_property
    def is_catching_up(self) -> bool:
        return self.is_sandbox and clock.is_catching_up()

    @cached_property
    def backlog(self) -> Progress | None:
        return catch_up_progress()

    @cached_property
    def unread_count(self) -> int:
        return unread_count(actor_of(self.request))

    @cached_property
    def place(self) -> tuple[object, ...]:
        """All that the navigation and the pickers of days depend on, beside the query string."""
        actor = actor_of(self.request)
        kind_of_user = actor.role, bool(actor.operator), actor.is_staff, actor.is_terna
        return self.request.path, flow_day(self.now), *kind_of_user

    @cached_property
    def tabs(self) -> list[Link]:
        url_name, day = "", None
        if match := self.request.resolver_match:
            view = getattr(match.func, "view_class", None)
            url_name = getattr(view, "section", "") or match.view_name
            day = match.kwargs.get("day")
        return menu(NAVIGATION, actor_of(self.request), url_name, flow_day(self.now), day)


def context(request: HttpRequest) -> dict[str, Any]:
    return {"frame": Frame(request), "actor": SimpleLazyObject(lambda: actor_of(request))}


class StatusView(PortalView):
    """The part of the header that every open page asks for again and again."""

    template_name = "common/status.html"
