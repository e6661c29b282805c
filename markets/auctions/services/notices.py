"""Tells each operator that offered in a session how it fared."""

from datetime import datetime
from decimal import Decimal

import polars as pl

from markets.auctions.models import AuctionResult, OfferSheet
from markets.auctions.queries.sessions import Auction
from markets.auctions.rules.amounts import amounts_by
from markets.auctions.rules.congruity import CONGRUOUS
from markets.auctions.rules.offers import BUY, SELL
from markets.auctions.rules.session import Outcome
from markets.common.calendar import ROME
from markets.common.models import Notice
from markets.common.outbox import STAFF, Facts, post_notices

RESULTS = "auctions/results"


def tell_results(auction: Auction, result: AuctionResult, outcome: Outcome | None) -> None:
    """One notice per session, which a correction or an annulment updates."""
    figures = _figures(outcome.offers) if outcome else {}
    concerned = {*figures, *_concerned(auction)}
    shared = {
        "day": auction.day.isoformat(),
        "session": auction.name,
        "state": result.state,
        "reason": result.reason,
    }
    if result.fallback:
        facts = shared | result.fallback_facts | {"result": result.pk}
        post_notices("auctions/fallback", str(result.pk), {STAFF: facts}, result.received_at)
        shared["fallback"] = result.fallback
    news = {operator: shared | figures.get(operator, {}) for operator in concerned}
    post_notices(RESULTS, _key(auction), news, result.received_at)


def tell_reopening(auction: Auction, until: datetime, reason: str, at: datetime) -> None:
    facts = {
        "day": auction.day.isoformat(),
        "session": auction.name,
        "until": f"{until.astimezone(ROME):%Y-%m-%d %H:%M}",
        "reason": reason,
    }
    post_notices("auctions/reopened", _key(auction), dict.fromkeys(_concerned(auction), facts), at)


def _concerned(auction: Auction) -> set[str]:
    """Those with offers for the day, and those who heard of an earlier result."""
    sheets = OfferSheet.objects.as_of(auction.gate.at).filter(day=auction.day, session=auction.name)
    told = Notice.objects.filter(kind=RESULTS, key=_key(auction))
    return {code for rows in (sheets, told) for code in rows.values_list("operator", flat=True)}


def _key(auction: Auction) -> str:
    return f"{auction.day} {auction.name}"


def _figures(offers: pl.DataFrame) -> dict[str, Facts]:
    energy_mwh = {key: each.energy_mwh for key, each in amounts_by(offers, ("operator", "side"))}
    number = pl.col("number")
    counts = offers.group_by("operator").agg(
        offers=number.n_unique(),
        accepted=number.filter(pl.col("accepted_kw") > 0).n_unique(),
        incongruous=number.filter(~CONGRUOUS).n_unique(),
    )
    return {
        operator: {
            **figures,
            "sold_mwh": f"{energy_mwh.get((operator, SELL), Decimal(0)):.3f}",
            "bought_mwh": f"{energy_mwh.get((operator, BUY), Decimal(0)):.3f}",
        }
        for operator, figures in counts.rows_by_key("operator", named=True, unique=True).items()
    }
