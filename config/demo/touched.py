"""What users have taken into their own hands, and the invented operators therefore leave alone."""

from collections.abc import Iterator
from datetime import date, timedelta

import msgspec
from django.db.models import Q, QuerySet

from config.demo.fleet import STAFF
from markets.auctions.models import OfferSheet
from markets.balancing.models import Offers
from markets.common.actors import Door
from markets.common.calendar import local_instant
from markets.common.models import Submission
from markets.continuous.models import Event, Order
from markets.continuous.rules.commands import Change, Command, End, Enter, Hibernate, Wake
from markets.registry.queries.fleet import all_units
from markets.registry.rules.titles import UnitOnDay

# The kinds of table that say what a unit can do or did. They are no trader's choice.
FACTS = (
    "units",
    "margins",
    "technical-data",
    "positions",
    "balancing-results",
    "balancing-commands",
    "secondary-energy",
    "meter-readings",
)
# No gate opens earlier than this before its flow day.
EARLIEST_SENDING = timedelta(days=61)


def free_units(day: date) -> list[UnitOnDay]:
    """The units on whose portfolios no user has offered, nominated or ordered for this flow day."""
    traders = _by_users(day).filter(subject__in=("unit", "portfolio"))
    codes = {
        *_subjects(traders.exclude(kind__in=FACTS), day),
        *_with_predefined_offers(),
        *_ordered_on(day),
    }
    units = all_units(day)
    taken = {unit.portfolio for unit in units if unit.code in codes or unit.portfolio in codes}
    return [unit for unit in units if unit.portfolio not in taken]


def sent_by_users(kind: str, day: date) -> set[str]:
    """The units or zones that users have named in tables of this kind, for this flow day."""
    return set(_subjects(_by_users(day).filter(kind=kind), day))


def _invented(path: str = "") -> Q:
    return Q(**{f"{path}username": STAFF.username, f"{path}door": Door.COMMAND})


def _by_users(day: date) -> QuerySet[Submission]:
    since = local_instant(day - EARLIEST_SENDING)
    taken = Submission.objects.exclude(status=Submission.Status.REJECT)
    return taken.filter(received_at__gte=since).exclude(_invented()).order_by()


def _subjects(submissions: QuerySet[Submission], day: date) -> Iterator[str]:
    for submission in submissions.only("flow_days", "subjects", "subject_count", "operator"):
        if any(first <= day <= last for first, last in submission.day_spans):
            yield from submission.subjects
            # An acknowledgement lists only its first codes. Any later one may be among the rest.
            if submission.subject_count > len(submission.subjects):
                yield from (u.code for u in all_units(day) if u.code > submission.subjects[-1])


def _with_predefined_offers() -> Iterator[str]:
    """An offer for the day would take their place."""
    standing = Q(day=None, superseded_at=None) & ~_invented("submission__")
    yield from OfferSheet.objects.filter(standing).values_list("portfolio", flat=True)
    yield from Offers.objects.filter(standing).values_list("unit", flat=True)


def _ordered_on(day: date) -> Iterator[str]:
    """Entered, changed or revoked on MI-XBID."""
    events = Event.objects.filter(day=day).exclude(_invented()).exclude(door=Door.TIMETABLE)
    numbers = {n for each in events.values_list("command", flat=True) for n in _numbers(each)}
    if numbers:
        orders = Order.objects.filter(day=day).values_list("number", "portfolio")
        yield from (portfolio for number, portfolio in orders if number in numbers)


def _numbers(stored: object) -> list[int]:
    match msgspec.convert(stored, Command):
        case Enter(orders):
            return [terms.number for terms in orders]
        case Change(number) | Wake(number):
            return [number]
        case End(numbers) | Hibernate(numbers):
            return list(numbers)
    return []
