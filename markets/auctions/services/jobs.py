"""The job that clears MGP or an MI-A session at its gate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from markets.auctions.models import AuctionResult
from markets.auctions.queries.inputs import grid_of, offers_for, sheets_for, stakes_of
from markets.auctions.queries.results import outcomes_in
from markets.auctions.queries.rows import rows_of
from markets.auctions.queries.sessions import auction_on, is_imported
from markets.auctions.rules.session import settle
from markets.auctions.services.publishing import publish
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate


def clear_session(run: Run, gate: Gate) -> Commit:
    """A failure leaves the offers as they are, and the timetable tries again, then alerts staff."""
    if not sheets_for(gate.day, gate.name, gate.at).exists():
        return lambda: {"offers": 0}
    if is_imported(gate.day, gate.name):
        return lambda: {"imported": True}
    auction = auction_on(gate.day, gate.name, gate.at)
    stakes = stakes_of(auction, offers_for(auction, gate.at), gate.at)
    if stakes.offers.is_empty():
        return lambda: {"offers": 0}
    outcome = settle(stakes, grid_of(auction), auction.rules.auctions.time_limit_seconds)

    def commit() -> dict[str, Any]:
        result = publish(auction, outcome, gate.at)
        offers = outcome.offers["number"].n_unique()
        return {"offers": offers, "result": result.pk, "gap": result.gap}

    return commit


def audit_session(run: Run, gate: Gate) -> Iterator[str]:
    """Clears it again. A result that the time limit cut short can't be had twice: it is left."""
    result = AuctionResult.objects.filter(pk=run.summary.get("result"), gap=0).first()
    if result is None:
        return
    auction = auction_on(gate.day, gate.name, gate.at)
    stakes = stakes_of(auction, offers_for(auction, gate.at), gate.at)
    outcome = settle(stakes, grid_of(auction), auction.rules.auctions.time_limit_seconds)
    if rows_of(outcome.offers) != rows_of(outcomes_in(result.sheets.all())):
        yield "the outcomes of the offers are not what the inputs give"
    expected = outcome.publication
    if expected and not np.array_equal(expected.zone_values, result.zone_values):
        yield "the prices and volumes are not what the inputs give"
