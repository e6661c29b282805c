"""The prices that the sessions published. They are public, so reading them takes no actor."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import TypeAlias

from markets.common.quantities import Integers
from markets.common.wiring import wired
from markets.positions.models import DAY_AHEAD_SESSION, Prices, Session

# The flow day, the session's name, and the instant from which its new results hold.
ResultsReaction: TypeAlias = Callable[[date, str, datetime], None]


def prices_of(
    day: date, session: str = DAY_AHEAD_SESSION, as_of: datetime | None = None
) -> dict[str, Integers]:
    """Millionths of a euro per MWh by quarter-hours, for each zone and for `PUN_INDEX`."""
    rows = Prices.objects.as_of(as_of).filter(session__day=day, session__name=session)
    return dict(rows.order_by("zone").values_list("zone", "price_micro_eur"))


def publish_prices(session: Session, by_zone: Mapping[str, Integers], at: datetime) -> None:
    """Replaces all of the session's prices. With none, it withdraws them."""
    session.prices.filter(superseded_at=None).update(superseded_at=at)
    Prices.objects.bulk_create(
        Prices(session=session, zone=zone, price_micro_eur=prices, received_at=at)
        for zone, prices in by_zone.items()
    )


def results_changed(session: Session, at: datetime) -> None:
    """Call it last, in the transaction that publishes, corrects or annuls a session's results."""
    for react in wired("on_results"):
        react(session.day, session.name, at)
