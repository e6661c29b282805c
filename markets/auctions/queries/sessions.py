"""The auctions of a flow day. They are public, so reading them takes no actor."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import QuerySet

from markets.auctions.models import AuctionResult
from markets.auctions.rules.products import Products
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.prepared import any_of, prepared
from markets.common.tables.cells import shown
from markets.positions.models import DAY_AHEAD_SESSION, Session
from markets.timetable.queries import Amendment, market_day
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.rules.parameters import Rules


@dataclass(frozen=True)
class Auction:
    gate: Gate
    rules: Rules

    @property
    def day(self) -> date:
        return self.gate.day

    @property
    def name(self) -> str:
        return self.gate.name

    @property
    def products(self) -> Products:
        return Products.of(self.gate, self.rules.auctions)


STATES = ("upcoming", "open", "closed", "imported", *AuctionResult.State.values)


def auctions_on(day: date, as_of: datetime | None = None) -> dict[str, Auction]:
    """By name, in the timetable's order."""
    timetable = market_day(day, as_of)
    gates = timetable.of_kind(GateKind.DAY_AHEAD, GateKind.INTRADAY)
    return {gate.name: Auction(gate, timetable.rules) for gate in gates}


def auction_on(day: date, session: str, as_of: datetime | None = None) -> Auction:
    auctions = auctions_on(day, as_of)
    if session not in auctions:
        message = gettext_noop("%(day)s has no auction %(session)s. Its auctions are: %(names)s.")
        facts = {"day": str(day), "session": shown(session), "names": ", ".join(auctions)}
        raise Refused(Fault("unknown_code", message, facts, column="session"))
    return auctions[session]


def next_day_ahead(now: datetime) -> Auction:
    """The first in which a predefined offer that is made now can stand in."""
    day = flow_day(now) + ONE_DAY
    while (auction := auction_on(day, DAY_AHEAD_SESSION)).gate.at <= now:
        day += ONE_DAY
    return auction


def is_imported(day: date, session: str) -> bool:
    return bool(_imported(day, session))


def states_on(day: date, now: datetime) -> dict[str, str]:
    """One of `STATES` for each auction. A closed one has no result: not yet, or for no offers."""
    results = AuctionResult.objects.current().filter(session__day=day)
    known = dict(results.values_list("session__name", "state"))
    imported = Session.objects.filter(day=day, is_imported=True).values_list("name", flat=True)
    states = {}
    for name, auction in auctions_on(day).items():
        if name in imported:
            states[name] = "imported"
        elif now < auction.gate.at:
            states[name] = "open" if auction.gate.is_open(now) else "upcoming"
        else:
            states[name] = known.get(name, "closed")
    return states


def amended_results(first_day: date, last_day: date) -> list[Amendment]:
    """The sessions of these days that stand annulled or corrected."""
    return [
        Amendment(day, name, state == AuctionResult.State.ANNULLED, at, reason)
        for day, name, state, at, reason in _amended(first_day, last_day)
    ]


@prepared
def _amended(first_day: date, last_day: date) -> QuerySet:
    results = AuctionResult.objects.current().filter(session__day__range=(first_day, last_day))
    rows = results.exclude(state=AuctionResult.State.CLEARED).order_by("session__day", "id")
    return rows.values_list("session__day", "session__name", "state", "received_at", "reason")


@prepared
def _imported(day: date, session: str) -> QuerySet:
    return any_of(Session.objects.filter(day=day, name=session, is_imported=True))
