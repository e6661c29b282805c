"""Holds each version of a session's result to its inputs, and the ledger to those versions."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from markets.auctions.models import AuctionResult
from markets.auctions.queries.inputs import grid_of, stakes_at_gate
from markets.auctions.queries.results import amounts_of, outcomes_in, published, versions_of
from markets.auctions.queries.sessions import auction_on, is_imported
from markets.auctions.rules.audit import differences
from markets.auctions.rules.changes import applied, changes_from
from markets.auctions.rules.session import Outcome
from markets.auctions.services.entries import link_uses, price_lines, trades
from markets.positions.audit import Ledger
from markets.positions.models import LinkUse, Prices, Session, Trade
from markets.positions.services.billing import misbilled
from markets.positions.services.ledger import reversal_of
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate


def audit_session(run: Run, gate: Gate) -> Iterator[str]:
    results = list(versions_of(gate.day, gate.name).reverse())
    if not results and is_imported(gate.day, gate.name):
        return
    is_settled = results and results[-1].received_at >= gate.at
    if not is_settled and stakes_at_gate(auction_on(gate.day, gate.name, gate.at)).offers.height:
        yield "it had offers, but has no result"
    outcomes = [Outcome(outcomes_in(each.sheets.all()), published(each)) for each in results]
    ends = [*(each.received_at for each in results), None][1:]
    found = [
        f"result {result.pk}: {line}"
        for result, outcome, end in zip(results, outcomes, ends, strict=True)
        for line in _in_result(result, outcome, end)
    ]
    # Only sound results can say what the ledger should hold.
    ledger = Ledger(Session.objects.filter(day=gate.day, name=gate.name))
    yield from found or _in_ledger(ledger, results, outcomes)
    if not found:
        yield from misbilled(gate.day, gate.name, amounts_of(results[-1]) if results else [])


def _in_result(result: AuctionResult, outcome: Outcome, end: datetime | None) -> Iterator[str]:
    if result.superseded_at != end:
        yield "it doesn't end where the next version begins"
    if result.state == AuctionResult.State.ANNULLED:
        if outcome.publication or outcome.offers.height:
            yield "it is annulled, but has an outcome"
        return
    # A session that was reopened has had several gates.
    auction = auction_on(result.session.day, result.session.name, result.received_at)
    inputs = applied(changes_from(result.changes), stakes_at_gate(auction), grid_of(auction))
    yield from differences(*inputs, outcome)


def _in_ledger(
    ledger: Ledger, results: Sequence[AuctionResult], outcomes: Sequence[Outcome]
) -> Iterator[str]:
    made: list[Trade] = []
    prices: list[Prices] = []
    flows: list[LinkUse] = []
    for result, outcome in zip(results, outcomes, strict=True):
        session, at, end = result.session, result.received_at, result.superseded_at
        own = list(trades(session, outcome.offers, at))
        made += [*own, *(reversal_of(trade, end) for trade in own if end)]
        if publication := outcome.publication:
            prices += (
                Prices(zone=zone, price_micro_eur=line, received_at=at, superseded_at=end)
                for zone, line in price_lines(publication).items()
            )
            flows += link_uses(session, publication, at)
            flows += link_uses(session, publication, end, sign=-1) if end else ()
    yield from ledger.trades.differences(made)
    yield from ledger.prices.differences(prices)
    yield from ledger.link_uses.differences(flows)
