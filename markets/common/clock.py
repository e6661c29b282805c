"""Market time: the database's clock, which all processes share, plus the sandbox's offset."""

from datetime import date, datetime
from functools import cache

from django.db.models import QuerySet
from django.db.models.functions import Now

from markets.common.calendar import ONE_DAY, flow_day
from markets.common.models import MarketClock
from markets.common.probes import probe


def now() -> datetime:
    ((real, offset),) = _reading().all()
    return real + offset


def today() -> date:
    return flow_day(now())


def tomorrow() -> date:
    return today() + ONE_DAY


def is_catching_up() -> bool:
    return _catching_up_to()[0] is not None


def set_to(instant: datetime) -> None:
    """Lets the clock run on from this instant. Services decide who may, and when."""
    ((real, _),) = _reading().all()
    MarketClock.objects.update(offset=instant - real)


@cache
def _reading() -> QuerySet:
    return MarketClock.objects.annotate(real=Now()).values_list("real", "offset")


@probe
def _catching_up_to() -> list[QuerySet]:
    return [MarketClock.objects.values("catching_up_to")]
