"""The job that clears MGP or an MI-A session at its gate."""

from typing import Any

from markets.auctions.queries.inputs import grid_of, sheets_for, stakes_at_gate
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
    stakes = stakes_at_gate(auction)
    if stakes.offers.is_empty():
        return lambda: {"offers": 0}
    outcome = settle(stakes, grid_of(auction), auction.rules.auctions.time_limit_seconds)

    def commit() -> dict[str, Any]:
        result = publish(auction, outcome, gate.at)
        offers = outcome.offers["number"].n_unique()
        return {"offers": offers, "result": result.pk, "gap": result.gap}

    return commit
