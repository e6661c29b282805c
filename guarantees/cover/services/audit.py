"""Holds capacities, expiries and suspensions against what they were worked out from."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from guarantees.cover.models import (
    AdjustmentRequest,
    Exposure,
    Guarantee,
    Payment,
    Recalculation,
    Share,
)
from guarantees.cover.queries.capacity import Book, books_of, latest_recalculations
from guarantees.cover.queries.deadlines import deadline_in_force
from guarantees.cover.queries.reconciliation import reconcile
from guarantees.cover.rules.capacity import Capacity
from guarantees.cover.rules.weeks import Line, Totals, sunday_of
from guarantees.cover.services.deadlines import awaits_review, was_short
from guarantees.cover.services.exposure import Posting
from guarantees.cover.services.markets import TRADED, GuaranteedCover, trade_postings
from markets.common import clock
from markets.common.calendar import ONE_DAY, flow_day, local_instant, monday_of
from markets.common.quantities import from_cents
from markets.ledger.models import LedgerLine, WeekTotal
from markets.positions.cover import Settlement, cover
from markets.registry.models import Operator
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate
from markets.timetable.rules.timetables import SURETIES_GATE


def audit_review(run: Run, gate: Gate) -> Iterator[str]:
    """Midnight answers for the day's figures, and 10:30 for its deadlines and what stands now."""
    if gate.name == SURETIES_GATE:
        yield from _expiries(gate)
        yield from _figures(gate.day)
    else:
        yield from _deadlines(gate)
        for share in Share:
            yield from _standing_capacities(share)


def audit_weeks(day: date) -> Iterator[str]:
    """In the week of this day, the cover differs from the ledger only by what can be listed."""
    monday = monday_of(day)
    week = {"day__range": (monday, sunday_of(monday))}
    tables = (Exposure.objects.filter(**week), LedgerLine.objects.filter(**week).exclude(share=""))
    places = {
        place for rows in tables for place in rows.values_list("operator", "share").distinct()
    }
    for code, share in sorted(places):
        # It takes no lock, so a posting may have come between its reads: then it looks again.
        if not any(reconcile(code, share, monday).is_explained for _ in range(2)):
            yield f"the {Share(share).label} week of {code} is not what the ledger gives"
    if _mispaid(monday):
        yield from (
            f"the {Share(share).label} total of {code}'s week is not the sum of its payments"
            for code, share in _mispaid(monday)
        )


def _mispaid(monday: date) -> list[tuple[str, str]]:
    """The running sums that don't hold what was paid. Ask twice, as a payment may come between."""
    kept = WeekTotal.objects.filter(week=monday).values_list("operator", "share", "settled_cents")
    left_eur = defaultdict(
        Decimal, {(code, share): from_cents(cents) for code, share, cents in kept}
    )
    for payment in Payment.objects.filter(monday=monday):
        left_eur[payment.operator_id, payment.share] += payment.amount_eur
    return sorted(place for place, eur in left_eur.items() if eur)


def misposted(
    share: str, day: date, sources: Collection[str], postings: Iterable[Posting]
) -> list[str]:
    """The operators whose lines from these sources, paid or not, come to other totals."""
    expected: dict[str, list[Line]] = defaultdict(list)
    for posting in postings:
        expected[posting.operator] += posting.lines
    stored: dict[str, list[Line]] = defaultdict(list)
    for row in Exposure.objects.filter(share=share, day=day, source__in=sources):
        stored[row.operator_id] += row.lines
    codes = sorted({*expected, *stored})
    return [code for code in codes if Totals.of(expected[code]) != Totals.of(stored[code])]


def missettled(day: date, session: str, settlements: Sequence[Settlement]) -> list[str]:
    """As `misposted`, for the markets. A site that wires another cover keeps no such lines."""
    if not isinstance(cover(), GuaranteedCover):
        return []
    postings = trade_postings(day, session, settlements)
    return misposted(Share.MARKETS, day, [TRADED + session], postings)


def _expiries(gate: Gate) -> Iterator[str]:
    sureties = Guarantee.objects.filter(reviewed_at__lt=gate.at).order_by("id")
    for surety in sureties.filter(status=Guarantee.Status.CONFIRMED, last_day__lt=gate.day):
        yield f"surety {surety.pk} of {surety.operator_id} should have expired"
    expired = sureties.filter(status=Guarantee.Status.EXPIRED)
    for surety in expired.exclude(last_day__lt=clock.today()):
        yield f"surety {surety.pk} of {surety.operator_id} expired before its last day was over"


def _figures(day: date) -> Iterator[str]:
    """The recalculations made on this day, and the exposure for it as a flow day."""
    made = Recalculation.objects.filter(
        at__gte=local_instant(day), at__lt=local_instant(day + ONE_DAY)
    )
    for row in made.order_by("id").iterator():
        if row.capacity_eur != row.capacity.capacity_eur:
            yield f"recalculation {row.pk} of {row.operator_id} is not what its terms give"
    for exposure in Exposure.objects.filter(day=day).order_by("id").iterator():
        if exposure.totals != Totals.of(exposure.lines):
            yield f"the exposure {exposure} is not the sum of its lines"


def _deadlines(gate: Gate) -> Iterator[str]:
    requests = AdjustmentRequest.objects.filter(due_at__range=(local_instant(gate.day), gate.at))
    for request in requests.order_by("id"):
        name = f"adjustment request {request.pk} of {request.operator_id}"
        closed_in_time = request.closed_at and request.closed_at < request.due_at
        if request.due_at != deadline_in_force(flow_day(request.opened_at)):
            yield f"{name} is not due on the third working day"
        elif not (request.judged_at or closed_in_time or awaits_review(request)):
            yield f"{name} passed its deadline unjudged"
        elif bool(request.suspended_at) != bool(request.judged_at and was_short(request)):
            yield f"{name} did not end as the capacity at its deadline requires"


def _standing_capacities(share: Share) -> Iterator[str]:
    """Each operator's last recalculation, against its guarantees, terms and exposure."""
    codes = list(Operator.objects.order_by("code").values_list("code", flat=True))
    latest = latest_recalculations(codes, share)
    by_day = defaultdict(list)
    for code in codes:
        by_day[flow_day(latest[code].at) if code in latest else clock.today()].append(code)
    books: dict[str, Book] = {}
    for day, own in by_day.items():
        books |= books_of(own, share, day)
    # It takes no lock, so it passes over an operator that was recalculated meanwhile.
    since = latest_recalculations(codes, share)
    for code in codes:
        expected, row = books[code].capacity(), latest.get(code)
        stored = row.capacity if row else Capacity([], expected.share, {})
        is_same = stored == expected and (not row or row.capacity_eur == expected.capacity_eur)
        if not is_same and row == since.get(code):
            capacity = f"the {share.label} capacity of {code}"
            yield f"{capacity} is not what its guarantees and exposure give"
