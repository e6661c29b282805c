"""Payments of a week. Only payment in full frees it: DTF 04 PCE, section 4.2, footnote 1."""

from datetime import date
from decimal import Decimal

from guarantees.cover.models import Cause, Payment
from guarantees.cover.queries.capacity import books_of
from guarantees.cover.queries.dues import due_eur, last_line, payable
from guarantees.cover.rules.sources import ESTIMATES
from guarantees.cover.rules.weeks import sunday_of
from guarantees.cover.services.recalculation import keep
from markets.common import journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import flow_day, monday_of
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.locks import operator_lock
from markets.common.quantities import to_cents
from markets.common.stamps import receiving
from markets.ledger.services.posting import settle


def record_payment(
    actor: Actor, operator: str, share: str, week: date, amount_eur: Decimal, reference: str = ""
) -> Payment:
    """`week` is any of its days. A negative amount pays out the week's credit."""
    require_staff(actor)
    monday = monday_of(week)
    with receiving(operator_lock(operator)) as now:
        if flow_day(now) <= sunday_of(monday):
            message = gettext_noop("A week is paid once it has ended.")
            raise Refused(Fault("week_not_ended", message, column="week"))
        owed_eur = due_eur(operator, share, monday)
        _refuse_unless_owed(amount_eur, owed_eur)
        payment = Payment.objects.create(
            operator_id=operator,
            share=share,
            monday=monday,
            amount_eur=amount_eur,
            left_eur=owed_eur - amount_eur,
            reference=reference,
            recorded_at=now,
            last_line=last_line(operator, share, monday),
        )
        settle(operator, share, monday, -int(amount_eur.scaleb(2)))
        journal.record(actor, "record payment", payment, now, amount_eur=f"{amount_eur:f}")
        if not payment.left_eur:
            # An estimate is never billed, and once its week is paid it has nothing to stand for.
            payable(operator, share, monday).filter(source__in=ESTIMATES).delete()
            payable(operator, share, monday).update(payment=payment)
            books = books_of([operator], share, flow_day(now))
            keep(books, share, Cause.PAYMENT, now, monday.isoformat())
        return payment


def _refuse_unless_owed(amount_eur: Decimal, owed_eur: Decimal) -> None:
    within = min(owed_eur, Decimal(0)) <= amount_eur <= max(owed_eur, Decimal(0))
    if not within or amount_eur != to_cents(amount_eur) or (owed_eur and not amount_eur):
        message = gettext_noop("The week owes %(due_eur)s €: give that, or a part of it in cents.")
        facts = {"due_eur": f"{owed_eur:f}"}
        raise Refused(Fault("not_owed", message, facts, column="amount_eur"))
