"""Puts a session's outcome into force, in the place of any earlier one."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from datetime import date, datetime

import polars as pl

from markets.auctions.models import AuctionResult, OutcomeSheet
from markets.auctions.queries.results import published
from markets.auctions.queries.sessions import Auction
from markets.auctions.rules.amounts import billed_amounts
from markets.auctions.rules.changes import STORED_CHANGES, Change
from markets.auctions.rules.offers import pack
from markets.auctions.rules.outcomes import OUTCOME_TERMS
from markets.auctions.rules.publication import Publication
from markets.auctions.rules.session import Outcome
from markets.auctions.services.entries import link_uses, price_lines, trades
from markets.auctions.services.notices import tell_results
from markets.common import revisions
from markets.common.locks import STAMP_LOCK, lock
from markets.positions.models import DAY_AHEAD_SESSION, LinkUse, Session, Trade
from markets.positions.prices import publish_prices, results_changed
from markets.positions.services.billing import settle_session
from markets.positions.services.ledger import open_session, reverse_trades
from markets.positions.valuation import fee_on
from markets.registry.services.locking import lock_every_operator


def publish(
    auction: Auction,
    outcome: Outcome | None,
    at: datetime,
    state: AuctionResult.State = AuctionResult.State.CLEARED,
    reason: str = "",
    changes: Sequence[Change] = (),
) -> AuctionResult:
    """Call it in a transaction. Without an outcome, it only withdraws the earlier one."""
    lock(session_lock(auction.day, auction.name))
    lock(STAMP_LOCK, shared=True)
    session = open_session(auction.day, auction.name, imported=False)
    _withdraw(session, at)
    publication = outcome.publication if outcome else None
    figures = {f.name: getattr(publication, f.name) for f in fields(Publication) if publication}
    result = AuctionResult(
        session=session,
        state=state,
        reason=reason,
        changes=STORED_CHANGES.to_json(list(changes)),
        received_at=at,
        **figures,
    )
    result.record_fallback(outcome.fallback if outcome else None)
    result.save()
    if outcome:
        OutcomeSheet.objects.bulk_create(_sheets(result, outcome.offers))
        Trade.objects.bulk_create(trades(session, outcome.offers, at))
    if publication:
        LinkUse.objects.bulk_create(link_uses(session, publication, at))
    revisions.revise(revisions.results_on(auction.day))
    publish_prices(session, price_lines(publication) if publication else {}, at)
    fee_eur = fee_on(auction.day, auction.name)
    amounts = billed_amounts(auction.name, outcome.offers, fee_eur) if outcome else []
    if auction.name == DAY_AHEAD_SESSION:
        # The cover needs those who traded, and the CCT that follows needs all: so all, at once.
        lock_every_operator()
    settle_session(auction.day, auction.name, amounts, at)
    tell_results(auction, result, outcome)
    results_changed(session, at)
    return result


def session_lock(day: date, session: str) -> str:
    return f"auction:{day}:{session}"


def _withdraw(session: Session, at: datetime) -> None:
    earlier = AuctionResult.objects.current().filter(session=session).first()
    if earlier is None:
        return
    AuctionResult.objects.supersede([earlier.pk], at)
    reverse_trades(session.trades.filter(reverses=None, reversal=None), at)
    if publication := published(earlier):
        LinkUse.objects.bulk_create(link_uses(session, publication, at, sign=-1))


def _sheets(result: AuctionResult, offers: pl.DataFrame) -> Iterator[OutcomeSheet]:
    described = offers.select("portfolio", "zone", "pays_pun").unique()
    facts = {portfolio: (zone, pays_pun) for portfolio, zone, pays_pun in described.iter_rows()}
    for sheet in pack(offers, OUTCOME_TERMS):
        zone, pays_pun = facts[sheet.portfolio]
        yield OutcomeSheet(
            result=result,
            operator_id=sheet.operator,
            portfolio=sheet.portfolio,
            source=sheet.source,
            codes=sheet.codes,
            values=sheet.values,
            zone=zone,
            pays_pun=pays_pun,
        )
