"""Posts what a session's trades come to into the ledger of euros, and into the cover."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal

from markets.common.locks import lock_operators
from markets.common.vocabulary import TradeSide
from markets.common.wiring import wiring
from markets.ledger.audit import misposted
from markets.ledger.models import LedgerLine
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.terms import IMPORTED, Item
from markets.ledger.services.posting import post
from markets.positions.cover import Settlement, cover
from markets.positions.models import Session
from markets.positions.valuation import amounts_of, standing_trades
from markets.registry.services.locking import lock_every_operator


def settle_session(day: date, session: str, amounts: Sequence[Amount], at: datetime) -> None:
    """These take the place of all that the session came to before, and of its holds."""
    earlier = (
        LedgerLine.objects.filter(day=day, source=session)
        .values_list("operator", flat=True)
        .distinct()
    )
    lock_operators({*earlier, *(amount.operator for amount in amounts)})
    cover().settle(day, session, settlements_of(day, session, amounts), at)
    post(day, session, amounts, at)


def settlements_of(day: date, session: str, amounts: Iterable[Amount]) -> list[Settlement]:
    """What weighs on the cover: everything but fees, unrounded."""
    sums_eur: dict[tuple[str, TradeSide | None], Decimal] = defaultdict(Decimal)
    for amount in amounts:
        if amount.item != Item.FEE:
            sums_eur[amount.operator, amount.side] += amount.exact_eur
    return [
        Settlement(
            code, day, session, sums_eur[code, TradeSide.BUY], sums_eur[code, TradeSide.SELL]
        )
        for code in sorted({code for code, _ in sums_eur})
    ]


def post_imported(sessions: Iterable[Session], holders: Collection[str], at: datetime) -> None:
    """The real market has guaranteed these trades, so they take no cover here."""
    lock_operators(holders)
    for session in sessions:
        amounts = amounts_of(session, standing_trades(session).filter(holder__in=holders))
        post(session.day, IMPORTED + session.name, amounts, at, operators=holders)


def follow_prices(day: date, name: str, at: datetime) -> None:
    """Imported prices value the imported trades that have none of their own."""
    session = Session.objects.filter(day=day, name=name, is_imported=True).first()
    if session and session.trades.exists():
        # One file may hold many sessions, and the CCT follows: so all operators, at once.
        lock_every_operator()
        post(day, IMPORTED + name, amounts_of(session), at)


def audit_imported(day: date) -> Iterator[str]:
    for session in Session.objects.filter(day=day, is_imported=True).order_by("id"):
        yield from misposted(day, IMPORTED + session.name, amounts_of(session))


def misbilled(day: date, session: str, amounts: Sequence[Amount]) -> Iterator[str]:
    """How the ledger and the cover differ from what `settle_session` would have left."""
    yield from misposted(day, session, amounts)
    for code in wiring().missettled(day, session, settlements_of(day, session, amounts)):
        yield f"the exposure of {code} is not what its trades come to"
