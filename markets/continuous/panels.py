"""What MI-XBID adds to the desk and to the downloads."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db.models import Count, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from markets.common.actors import Actor
from markets.common.keeping import once_per_request
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.portal.downloads import FORMATS
from markets.common.prepared import prepared
from markets.continuous.models import LIVE
from markets.continuous.queries.own import fills_of, orders_of
from markets.continuous.services.trading import keep_time


def live_orders(actor: Actor, now: datetime) -> Panel | None:
    for day, _count in _live_counts(actor) if actor.operator else ():
        keep_time(day)
    counts = _live_counts(actor) if actor.operator else ()
    days = [{"day": day, "count": count} for day, count in counts]
    return Panel("continuous/panel.html", {"days": days}) if days else None


@once_per_request
@prepared
def _live_counts(actor: Actor) -> QuerySet:
    """Read again only if keeping time has written."""
    return orders_of(actor).filter(LIVE).order_by("day").values_list("day").annotate(Count("pk"))


def trades_file(actor: Actor, day: date) -> Iterator[ResultFile]:
    if fills_of(actor, day).exists():
        path = reverse("continuous:trading", args=[day])
        links = {name: f"{path}?trades-download={name}" for name in FORMATS}
        yield ResultFile(_("MI-XBID trades"), _("Each trade, with its order and time."), links)
