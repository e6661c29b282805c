"""Tells each operator that offered in a session how it fared."""

from decimal import Decimal

import polars as pl

from markets.auctions.models import AuctionResult, OfferSheet
from markets.auctions.queries.sessions import Auction
from markets.auctions.rules.amounts import amounts_by
from markets.auctions.rules.congruity import CONGRUOUS
from markets.auctions.rules.offers import BUY, SELL
from markets.auctions.rules.session import Outcome
from markets.common.models import Notice
from markets.common.outbox import Facts, post_notices

RESULTS = "auctions/results"


def tell_results(auction: Auction, result: AuctionResult, outcome: Outcome | None) -> None:
    """One notice per session, which a correction or an annulment updates."""
    key = f"{auction.day} {auction.name}"
    figures = _figures(outcome.offers) if outcome else {}
    concerned = {
        *figures,
        *Notice.objects.filter(kind=RESULTS, key=key).values_list("operator", flat=True),
    }
    if outcome is None:
        sheets = OfferSheet.objects.current().filter(day=auction.day, session=auction.name)
        concerned.update(sheets.values_list("operator", flat=True))
    shared = {
        "day": auction.day.isoformat(),
        "session": auction.name,
        "state": result.state,
        "reason": result.reason,
    }
    news = {operator: shared | figures.get(operator, {}) for operator in concerned}
    post_notices(RESULTS, key, news, result.received_at)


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
