"""Market time: the database's clock, which all processes share, plus the sandbox's offset."""

from datetime import date, datetime

from django.db.models.functions import Now

from markets.common.calendar import ONE_DAY, flow_day
from markets.common.models import MarketClock


def now() -> datetime:
    real, offset = MarketClock.objects.annotate(real=Now()).values_list("real", "offset").get()
    return real + offset


def today() -> date:
    return flow_day(now())


def tomorrow() -> date:
    return today() + ONE_DAY


def is_catching_up() -> bool:
    return MarketClock.objects.filter(catching_up_to__isnull=False).exists()


def set_to(instant: datetime) -> None:
    """Lets the clock run on from this instant. Services decide who may, and when."""
    real = MarketClock.objects.annotate(real=Now()).values_list("real", flat=True).get()
    MarketClock.objects.update(offset=instant - real)
