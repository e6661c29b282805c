"""Posts what release 0.1.0 stored into the ledger, once, and leaves paid weeks as they were paid.

The markets' own code values the results, and it needs today's tables. So the ledger's migration
only leaves a mark, and `migrate` comes here when all apps are up to date.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from guarantees.accounts.models import AccountResult
from guarantees.accounts.queries import amounts as pce
from guarantees.accounts.queries.results import outcome_of
from guarantees.cover.models import Cause, Exposure, Payment, Share
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.queries.dues import billed, last_line, payable
from guarantees.cover.rules import sources
from guarantees.cover.rules.weeks import ZERO, Line, Totals, VatSide
from guarantees.cover.services.exposure import Posting, bill_adjustments, post_exposure
from guarantees.cover.services.markets import trade_postings
from markets.auctions.models import AuctionResult
from markets.auctions.queries import results as auctions
from markets.balancing.models import UnitStatement
from markets.balancing.rules.amounts import SOURCE as BALANCING
from markets.balancing.services import statements as balancing
from markets.common import clock, revisions
from markets.common.faults import gettext_noop
from markets.common.locks import STAMP_LOCK, lock
from markets.common.quantities import to_cents
from markets.ledger.models import Backlog, LedgerLine
from markets.ledger.queries import total
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.terms import AS_PAID, IMPORTED, SINCE_PAID, Item
from markets.ledger.services.posting import post
from markets.positions import valuation
from markets.positions.models import CONTINUOUS_SESSION, Session
from markets.positions.services.billing import settlements_of
from markets.timetable.models import Run


@transaction.atomic
def post_backlog() -> int:
    """Gives the number of lines. If it is interrupted it leaves nothing, and can run again."""
    if not Backlog.objects.exists():
        return 0
    lock(STAMP_LOCK)
    revisions.revise(revisions.MARKET)
    if not Backlog.objects.all().delete()[0]:
        return 0
    now, compensated = clock.now(), []
    for day, source, amounts in _stored_results():
        post(day, source, amounts, now)
        compensated += _with_compensation(day, source, amounts)
    post_exposure(Share.MARKETS, compensated, Cause.RESULTS, now, reference="PUN Index")
    _bill_adjustments(now)
    in_full = (payment for payment in Payment.objects.order_by("id") if not payment.left_eur)
    for last in {(p.operator_id, p.share, p.monday): p for p in in_full}.values():
        _keep_paid(last, now)
    return LedgerLine.objects.count()


def _stored_results() -> Iterator[tuple[date, str, list[Amount]]]:
    results = AuctionResult.objects.current().select_related("session")
    for result in results.order_by("id").iterator(chunk_size=20):
        yield result.session.day, result.session.name, auctions.amounts_of(result)
    ended = Run.objects.filter(job="xbid-settle", state=Run.State.DONE).values("day")
    for session in Session.objects.filter(
        name=CONTINUOUS_SESSION, is_imported=False, day__in=ended
    ):
        yield session.day, session.name, valuation.amounts_of(session)
    for session in Session.objects.filter(is_imported=True):
        yield session.day, IMPORTED + session.name, valuation.amounts_of(session)
    for day in AccountResult.objects.dates("day", "day"):
        yield day, pce.SOURCE, pce.amounts_of(day, outcome_of(day))
    statements = UnitStatement.objects.current()
    for day in statements.dates("day", "day"):
        yield day, BALANCING, balancing.amounts_of(statements.filter(day=day))


def _with_compensation(day: date, session: str, amounts: Sequence[Amount]) -> list[Posting]:
    """The cover left PUN compensation out. Where the day is paid, it joins what was paid."""
    compensation_eur: dict[str, Decimal] = defaultdict(Decimal)
    for amount in amounts:
        if amount.item == Item.PUN_COMPENSATION:
            compensation_eur[amount.operator] += amount.exact_eur
    if not compensation_eur:
        return []
    rows = Exposure.objects.filter(day=day, source=sources.TRADED + session)
    # A paid row comes before one that corrects it.
    first = {row.operator_id: row for row in rows.order_by("-id")}
    unpaid = set()
    for code in compensation_eur.keys() & first.keys():
        if not (row := first[code]).payment_id:
            unpaid.add(code)
            continue
        line = Line(
            compensation_eur[code], VatSide.PURCHASE, gettext_noop("PUN compensation"), session
        )
        row.pk, row.packed_lines = None, Exposure.packed([line])
        row.purchases_eur, row.sales_eur, row.untaxed_eur = Totals.of([line])
        row.save()
    postings = trade_postings(day, session, settlements_of(day, session, amounts))
    return [posting for posting in postings if posting.operator in unpaid]


def _bill_adjustments(now: datetime) -> None:
    known = Exposure.objects.values_list("source", flat=True).distinct()
    lines: dict[tuple[str, str, date, str], list[Line]] = defaultdict(list)
    for source in filter(sources.is_adjustment, known):
        for row in Exposure.objects.filter(source=source).order_by("id"):
            lines[row.share, row.operator_id, row.day, source] += row.lines
    for (share, operator, day, source), posted in lines.items():
        bill_adjustments(share, [Posting(operator, day, source, posted)], now)


def _keep_paid(last: Payment, now: datetime) -> None:
    """An adjustment brings the week's lines to what was paid, whatever they now add to it."""
    week = operator, share, monday = last.operator_id, last.share, last.monday

    def adjust(source: str, amount_eur: Decimal, reason: str) -> None:
        amounts = [sources.adjustment(operator, share, amount_eur, reason)]
        post(monday, sources.source_in_ledger(share, source), amounts, now, operators=[operator])

    payments = Payment.objects.filter(operator=operator, share=share, monday=monday)
    paid_eur = sum((payment.amount_eur for payment in payments.filter(id__lte=last.pk)), ZERO)
    adjust("as-paid", -paid_eur - total(billed(*week)).gross_eur, AS_PAID)
    payments.filter(id=last.pk).update(last_line=last_line(*week))

    vat = terms_of([operator])[operator].vat
    unpaid = payable(*week).exclude(source__in=sources.ESTIMATES)
    unpaid_eur = sum((row.totals.with_vat_eur(vat) for row in unpaid), ZERO)
    adjust("since-paid", to_cents(unpaid_eur), SINCE_PAID)
