"""What MI-XBID adds to the desk and to the downloads."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Count
from django.urls import reverse
from django.utils.translation import gettext as _

from markets.common.actors import Actor
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.portal.downloads import FORMATS
from markets.continuous.models import LIVE
from markets.continuous.queries.own import fills_of, orders_of
from markets.continuous.services.trading import keep_time


def live_orders(actor: Actor, now: datetime) -> Panel | None:
    live = orders_of(actor).filter(LIVE)
    days = list(live.dates("day", "day")) if actor.operator else []
    for day in days:
        keep_time(day)
    counts = list(live.order_by("day").values("day").annotate(count=Count("pk"))) if days else []
    return Panel("continuous/panel.html", {"days": counts}) if counts else None


def trades_file(actor: Actor, day: date) -> Iterator[ResultFile]:
    if fills_of(actor, day).exists():
        path = reverse("continuous:trading", args=[day])
        links = {name: f"{path}?trades-download={name}" for name in FORMATS}
        yield ResultFile(_("MI-XBID trades"), _("Each trade, with its order and time."), links)
