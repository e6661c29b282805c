"""The offers that stand. An operator sees its own, and staff see all."""

from datetime import date

import polars as pl
from django.db.models import QuerySet

from markets.auctions.models import OfferSheet
from markets.auctions.queries.inputs import offers_for, stakes_of, stakes_version
from markets.auctions.queries.rows import OfferRow, rows_of
from markets.auctions.queries.sessions import Auction, auction_on
from markets.auctions.rules.congruity import CONGRUOUS
from markets.auctions.rules.offers import IS_BLOCK, Packed, has_blocks, unpack
from markets.auctions.rules.replacing import BLOCK
from markets.auctions.rules.session import checked
from markets.common import clock
from markets.common.actors import Actor
from markets.common.keeping import keep


def offers_of(actor: Actor, day: date, session: str) -> list[OfferRow]:
    """With CET offers, predefined ones that stand in, and the verdict of both congruity checks.

    Until the gate the checks are as things stand; after it, as things stood then.
    """
    auction = auction_on(day, session)
    as_of = auction.gate.at if auction.gate.at <= clock.now() else None
    offers = offers_for(auction, as_of, None if actor.is_staff else actor.operator)
    if offers.is_empty():
        return []
    offers = checked(stakes_of(auction, offers, as_of))
    return rows_of(offers if actor.is_staff else offers.filter(operator=actor.operator))


def offer_tally(actor: Actor, auction: Auction) -> tuple[int, int]:
    """Of an open auction: how many offers the operator has, and how many aren't congruous."""

    def count() -> tuple[int, int]:
        offers = offers_for(auction, None, actor.operator)
        if offers.is_empty():
            return 0, 0
        own = checked(stakes_of(auction, offers, None)).filter(operator=actor.operator)
        return offer_count(own), offer_count(own.filter(~CONGRUOUS))

    if (version := stakes_version(auction, actor.operator)) is None:
        return 0, 0
    key = offer_tally, actor.operator, auction.day, auction.name
    return keep(key, lambda: version, count, lambda tally: 2 * len(str(version)))


def offer_count(offers: pl.DataFrame) -> int:
    """A block is one offer. One from the PCE may have the code of another."""
    if not has_blocks(offers):
        return offers.height
    return offers.filter(~IS_BLOCK).height + offers.filter(IS_BLOCK).n_unique([*BLOCK, "source"])


def predefined_offers_of(actor: Actor, *, disabled: bool = False) -> list[OfferRow]:
    """Those in force or, with `disabled`, those that a suspension has put out of force."""
    sheets = sheets_of(actor).filter(superseded_at=None, day=None, is_disabled=disabled)
    return rows_of(unpack(sheets.values_list(*Packed._fields)))


def sheets_of(actor: Actor) -> QuerySet[OfferSheet]:
    """Every version."""
    sheets = OfferSheet.objects.all()
    return sheets if actor.is_staff else sheets.filter(operator=actor.operator)
