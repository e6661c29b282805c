"""What the rest of the market means for a day's trading. It is public, so it takes no actor."""

from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Q, QuerySet

from markets.common.keeping import once_per_request
from markets.common.prepared import prepared
from markets.common.probes import over_ids, probe
from markets.continuous.queries.remembered import Remembered
from markets.continuous.rules.hours import AUCTIONS, Hours
from markets.positions.models import CONTINUOUS_SESSION, LinkUse, Session
from markets.registry.models import Delegation, Operator
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.queries import market_day

AUCTION_JOBS = ("day-ahead-auction", "intraday-auction")


def hours_on(day: date, now: datetime, remembered: Remembered | None = None) -> Hours:
    remembered = remembered or Remembered()
    timetable = remembered(market_day, day)
    closed = [gate.name for gate in timetable.of_kind(*AUCTIONS) if gate.at <= now]
    awaited = [name for name in closed if not remembered(_has_published, day, name)]
    return Hours(timetable.gates.values(), timetable.rules.continuous.minutes, awaited, now)


def _has_published(day: date, auction: str) -> bool:
    return (auction,) not in _unfinished_auctions(day)


@once_per_request
@prepared
def _unfinished_auctions(day: date) -> QuerySet:
    runs = Run.objects.filter(UNFINISHED, day=day, job__in=AUCTION_JOBS)
    return runs.order_by().values_list("gate")


def auction_flows(day: date) -> int:
    """Flows are insert-only, so their number changes whenever the auctions' use of links does."""
    return _flow_count(day)[0]


@probe
def _flow_count(day: date) -> list[QuerySet]:
    return [over_ids("COUNT", LinkUse.objects.filter(session__in=other_sessions(day)))]


def other_sessions(day: date) -> QuerySet[Session]:
    return Session.objects.filter(day=day).exclude(name=CONTINUOUS_SESSION)


def session_on(day: date) -> Session | None:
    return Session.objects.filter(day=day, name=CONTINUOUS_SESSION).first()


class Standing(NamedTuple):
    is_suspended: bool
    # Of its delegations, given or held. One of the two grows whenever they change its titles.
    accepted_count: int
    ended_count: int


def standing_of(operator: str) -> Standing:
    """What can change under the operator's own locks, while others go on trading."""
    return Standing._make(_standing(operator))


@probe
def _standing(operator: str) -> list[QuerySet]:
    accepted = Delegation.objects.filter(Q(brp=operator) | Q(delegate=operator)).exclude(
        accepted_at=None
    )
    return [
        Operator.objects.filter(code=operator).order_by().values("is_suspended"),
        over_ids("COUNT", accepted),
        over_ids("COUNT", accepted.exclude(ended_at=None)),
    ]


def is_in_good_standing(operator: str) -> bool:
    return not standing_of(operator).is_suspended
