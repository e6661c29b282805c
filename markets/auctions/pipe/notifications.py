"""What became of an operator's offers in each auction, as `BidNotification` elements."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from markets.auctions.models import AuctionResult
from markets.auctions.queries.results import outcomes_of, versions_of
from markets.auctions.queries.rows import OfferRow
from markets.auctions.queries.sessions import auction_on
from markets.auctions.rules.amounts import KW_MINUTES_PER_MWH
from markets.auctions.rules.offers import Source
from markets.auctions.rules.outcomes import Status, Verdict
from markets.auctions.wording import explain
from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.pipe.notifications import Awarded, Notification, Rejected, Results
from markets.common.quantities import PRICE_DECIMALS, to_cents, to_decimal

HOUR_MINUTES = 60


def auction_notifications(actor: Actor, day: date) -> Iterator[Results]:
    for result in versions_of(day).filter(superseded_at=None).order_by("session_id"):
        if result.sheets.filter(operator=actor.operator).exists():
            market, own = result.session.name, partial(_notifications, actor, result)
            yield Results(market, day, f"{market}-{result.pk}", result.received_at, own)


def _notifications(actor: Actor, result: AuctionResult) -> Iterator[Notification]:
    day = result.session.day
    cap_micro_eur = auction_on(day, result.session.name).products.prices.cap_micro_eur
    for row in outcomes_of(actor, result):
        # GME's schema knows hours and their quarters, so half an hour is two of the latter.
        minutes = HOUR_MINUTES if row.minutes == HOUR_MINUTES else QUARTER_MINUTES
        outcome = _outcome(row, minutes, day, cap_micro_eur)
        for start in range((row.period - 1) * row.minutes, row.period * row.minutes, minutes):
            hour, minute = divmod(start, HOUR_MINUTES)
            yield Notification(
                row.portfolio,
                row.side,
                hour + 1,
                outcome,
                quarter=minute // minutes + 1 if minutes == QUARTER_MINUTES else None,
                offer=row.offer,
                contract="CET" if row.source == Source.CET else None,
                is_predefined=row.source == Source.PREDEFINED,
            )


def _outcome(row: OfferRow, minutes: int, day: date, cap_micro_eur: int) -> Awarded | Rejected:
    if row.accepted_kw:
        energy_mwh = Decimal(row.accepted_kw * minutes) / KW_MINUTES_PER_MWH
        price_eur = to_decimal(row.cleared_micro_eur or 0, PRICE_DECIMALS)
        # The market doesn't pay for a CET offer's energy.
        value_eur = to_cents(Decimal(0) if row.source == Source.CET else energy_mwh * price_eur)
        return Awarded(energy_mwh, price_eur, value_eur, row.status == Status.CUT)
    reason = Verdict(row.verdict).name if row.verdict else Status(row.status or "rejected").name
    price_micro_eur = cap_micro_eur if row.price_micro_eur is None else row.price_micro_eur
    return Rejected(
        Decimal(row.quantity_kw * minutes) / KW_MINUTES_PER_MWH,
        round(to_decimal(price_micro_eur, PRICE_DECIMALS), 2),
        reason.lower(),
        explain(row, day),
    )
