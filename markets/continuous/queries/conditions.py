"""What the rest of the market means for a day's trading. It is public, so it takes no actor."""

from datetime import date, datetime

from markets.continuous.rules.hours import AUCTIONS, Hours
from markets.positions.models import CONTINUOUS_SESSION, LinkUse, Session
from markets.timetable.models import Run
from markets.timetable.queries import market_day

AUCTION_JOBS = ("day-ahead-auction", "intraday-auction")


def hours_on(day: date, now: datetime) -> Hours:
    timetable = market_day(day)
    closed = [gate.name for gate in timetable.of_kind(*AUCTIONS) if gate.at <= now]
    runs = Run.objects.filter(day=day, gate__in=closed, job__in=AUCTION_JOBS).order_by()
    awaited = {gate for gate, state in runs.values_list("gate", "state") if state != Run.State.DONE}
    return Hours(timetable.gates.values(), timetable.rules.continuous.minutes, awaited, now)


def auction_flows(day: date) -> int:
    """Flows are insert-only, so their number changes whenever the auctions' use of links does."""
    others = Session.objects.filter(day=day).exclude(name=CONTINUOUS_SESSION)
    return LinkUse.objects.filter(session__in=others).count()


def session_on(day: date) -> Session | None:
    return Session.objects.filter(day=day, name=CONTINUOUS_SESSION).first()
