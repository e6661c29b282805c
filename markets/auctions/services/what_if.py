"""Clears a closed session again with one change, and stores nothing."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.conf import settings

from markets.auctions.queries.inputs import grid_of, stakes_at_gate
from markets.auctions.queries.results import outcomes_of, published, result_of
from markets.auctions.queries.rows import OfferRow, rows_of
from markets.auctions.queries.sessions import Auction, auction_on
from markets.auctions.rules.book import ClearingFailed
from markets.auctions.rules.changes import Change, applied, changes_from
from markets.auctions.rules.publication import Publication
from markets.auctions.rules.session import Outcome, settle
from markets.common.actors import Actor, require
from markets.common.faults import Fault, Refused, gettext_noop

# Somebody is waiting for the answer.
TIME_LIMIT_SECONDS = 20


class Shift(NamedTuple):
    before: OfferRow
    # None for an offer that the change withdraws.
    after: OfferRow | None


class Comparison(NamedTuple):
    before: Publication | None
    after: Publication | None
    # The offers that were changed, or are accepted differently: the asker's own, or all for staff.
    shifts: list[Shift]


def may_ask_what_if(actor: Actor) -> bool:
    return actor.is_staff or settings.CONGRUA_SANDBOX


def what_if(actor: Actor, day: date, session: str, change: Change) -> Comparison:
    """Congruity is checked again too. An operator can change no offer but its own."""
    message = gettext_noop("Outside a sandbox, only market staff may clear a session again.")
    require(may_ask_what_if(actor), message)
    auction, result = auction_on(day, session), result_of(day, session)
    if result is None or result.state == result.State.ANNULLED:
        message = gettext_noop("The session has no result to compare with.")
        raise Refused(Fault("no_result", message, column="session"))
    operator = None if actor.is_staff else actor.operator
    outcome = clear_again(auction, changes_from(result.changes), [change], operator)
    visible = outcome.offers if actor.is_staff else outcome.offers.filter(operator=operator)
    after = {row.key: row for row in rows_of(visible)}
    shifts = [Shift(row, after.get(row.key)) for row in outcomes_of(actor, result)]
    moved = [shift for shift in shifts if _fate(shift.before) != _fate(shift.after)]
    return Comparison(published(result), outcome.publication, moved)


def clear_again(
    auction: Auction, earlier: Sequence[Change], new: Sequence[Change], operator: str | None = None
) -> Outcome:
    """From the inputs as they stood at the gate, with staff's earlier corrections."""
    corrected = applied(earlier, stakes_at_gate(auction), grid_of(auction))
    stakes, grid = applied(new, *corrected, operator)
    try:
        return settle(stakes, grid, TIME_LIMIT_SECONDS)
    except ClearingFailed as failure:
        # The verifier's own words may name other operators' offers.
        message = gettext_noop("The solver found no valid result in %(seconds)s seconds.")
        fault = Fault("clearing_failed", message, {"seconds": TIME_LIMIT_SECONDS})
        raise Refused(fault) from failure


def _fate(row: OfferRow | None) -> tuple | None:
    return row and (row.quantity_kw, row.price_micro_eur, row.verdict, row.accepted_kw)
