"""Physical and financial congruity of one party's side of a transaction. DTF 04 PCE, 2 and 4.1."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from guarantees.accounts.models import Transaction
from guarantees.accounts.queries.margins import holdings_of
from guarantees.accounts.rules.accounts import Account, hourly_margin
from guarantees.accounts.rules.positions import furthest, worst_excess
from guarantees.accounts.services.postings import position_postings
from guarantees.accounts.services.totals import Ledger
from guarantees.cover.models import Cause, Share
from guarantees.cover.services.exposure import Effect, Uncovered, post_exposure, preview_exposure
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import mw_text
from markets.common.vocabulary import TradeSide

OVER_MARGIN: Mapping[TradeSide, str] = {
    TradeSide.SELL: gettext_noop(
        "%(day)s, hour %(hour)s: a net sale of %(position_mw)s MW is %(excess_mw)s MW "
        "above the account's injection margin of %(margin_mw)s MW."
    ),
    TradeSide.BUY: gettext_noop(
        "%(day)s, hour %(hour)s: a net purchase of %(position_mw)s MW is %(excess_mw)s MW "
        "above the account's withdrawal margin of %(margin_mw)s MW."
    ),
}


class Preview(NamedTuple):
    """What registering would do. With no faults it would pass."""

    deal: Transaction
    effect: Effect
    faults: list[Fault]


def require_congruity(
    ledger: Ledger, deal: Transaction, party: str, cause: Cause, now: datetime
) -> None:
    """Posts the party's exposure, if its margins and then its capacity allow."""
    if faults := _over_margins(ledger, party, deal.direction_of(party)):
        raise Refused(faults)
    postings = position_postings(ledger.days_changed(party))
    post_exposure(
        Share.PCE, postings, cause, now, reference=deal.matching_code, refuse_uncovered=True
    )


def preview_congruity(ledger: Ledger, deal: Transaction, party: str, now: datetime) -> Preview:
    faults = _over_margins(ledger, party, deal.direction_of(party))
    postings = position_postings(ledger.days_changed(party))
    effect = preview_exposure(Share.PCE, postings, now)[party]
    if effect.missing_eur:
        faults += Uncovered({party: effect.missing_eur}, {party: effect}).faults
    return Preview(deal, effect, faults)


def _over_margins(ledger: Ledger, party: str, direction: TradeSide) -> list[Fault]:
    """The worst hour of each account. A blank account has no margins, and isn't checked."""
    keys = [key for key in ledger.changed if key.operator == party and key.account != Account.BLANK]
    holdings = holdings_of(party, {key.day for key in keys})
    worst: dict[str, tuple[int, Fault]] = {}
    for key in sorted(keys):
        before_kw = furthest(ledger.before(key), direction)
        after_kw = furthest(ledger.changed[key], direction)
        margin_kw = hourly_margin(holdings[key.day], key.account, direction, len(after_kw))
        if not (excess := worst_excess(before_kw, after_kw, margin_kw)):
            continue
        excess_kw = excess.position_kw - excess.margin_kw
        if key.account not in worst or excess_kw > worst[key.account][0]:
            facts: dict[str, str | int] = {
                "account": key.account,
                "day": key.day.isoformat(),
                "hour": excess.hour,
                "position_mw": mw_text(excess.position_kw),
                "excess_mw": mw_text(excess_kw),
                "margin_mw": mw_text(excess.margin_kw),
            }
            worst[key.account] = excess_kw, Fault("over_margin", OVER_MARGIN[direction], facts)
    return [fault for _, fault in worst.values()]
