"""The ledger's own rules, for every market that writes to it."""

from collections.abc import Iterable
from datetime import date, datetime

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import Submission
from markets.positions.models import Session, Trade


def open_session(day: date, name: str, *, imported: bool) -> Session:
    session, _ = Session.objects.get_or_create(
        day=day, name=name, defaults={"is_imported": imported}
    )
    if session.is_imported != imported:
        message = gettext_noop("%(session)s of %(day)s can be imported or cleared, but not both.")
        facts = {"session": name, "day": str(day)}
        raise Refused(Fault("session_taken", message, facts, column="session"))
    return session


def reverse_trades(
    trades: Iterable[Trade], at: datetime, submission: Submission | None = None
) -> list[Trade]:
    return Trade.objects.bulk_create(reversal_of(trade, at, submission) for trade in trades)


def reversal_of(trade: Trade, at: datetime, submission: Submission | None = None) -> Trade:
    return Trade(
        session_id=trade.session_id,
        portfolio=trade.portfolio,
        holder_id=trade.holder_id,
        origin=trade.origin,
        minutes=trade.minutes,
        first_period=trade.first_period,
        quantity_kw=-trade.quantity_kw,
        price_micro_eur=trade.price_micro_eur,
        effective_at=at,
        reverses=trade,
        submission=submission,
    )
