"""The prices that the sessions published. They are public, so reading them takes no actor."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from typing import TypeAlias

from django.db.models import QuerySet

from markets.common import revisions
from markets.common.calendar import QUARTER_MINUTES
from markets.common.keeping import once_per_request
from markets.common.prepared import prepared
from markets.common.quantities import Integers
from markets.common.wiring import wiring
from markets.positions.models import DAY_AHEAD_SESSION, Prices, Session
from markets.timetable.queries import rules_on

# The flow day, the session's name, and the instant from which its new results hold.
ResultsReaction: TypeAlias = Callable[[date, str, datetime], None]


def prices_of(
    day: date, session: str = DAY_AHEAD_SESSION, as_of: datetime | None = None
) -> dict[str, Integers]:
    """Millionths of a euro per MWh by quarter-hours, for each zone and for `PUN_INDEX`."""
    return dict(_prices(day, session, as_of))


@once_per_request
@prepared
def _prices(day: date, session: str, as_of: datetime | None) -> QuerySet:
    rows = Prices.objects.as_of(as_of).filter(session__day=day, session__name=session)
    return rows.order_by("zone").values_list("zone", "price_micro_eur")


def prices_on(day: date) -> QuerySet[Prices]:
    return Prices.objects.current().filter(session__day=day).select_related("session")


def published_minutes(day: date, session: str, series: Iterable[Integers]) -> int:
    """The length of the session's shortest product, unless imported figures are finer."""
    minutes = 60
    if rules := rules_on(day):
        is_day_ahead = session == DAY_AHEAD_SESSION
        auctions = rules.auctions
        minutes = min(auctions.day_ahead_minutes if is_day_ahead else auctions.intraday_minutes)
    periods = (each.reshape(-1, minutes // QUARTER_MINUTES) for each in series)
    return minutes if all((each == each[:, :1]).all() for each in periods) else QUARTER_MINUTES


def publish_prices(session: Session, by_zone: Mapping[str, Integers], at: datetime) -> None:
    """Replaces all of the session's prices. With none, it withdraws them."""
    session.prices.filter(superseded_at=None).update(superseded_at=at)
    Prices.objects.bulk_create(
        Prices(session=session, zone=zone, price_micro_eur=prices, received_at=at)
        for zone, prices in by_zone.items()
    )
    revisions.revise(revisions.results_on(session.day))


def results_changed(session: Session, at: datetime) -> None:
    """Call it last, in the transaction that publishes, corrects or annuls a session's results."""
    for react in wiring().on_results:
        react(session.day, session.name, at)
