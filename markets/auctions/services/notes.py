"""What the sender of sound offers may not expect of them: the notes of their acknowledgement."""

from collections.abc import Collection, Iterator
from datetime import date

import polars as pl

from markets.auctions.queries.inputs import offers_for, sheets_for, stakes_of
from markets.auctions.queries.offers import offer_count
from markets.auctions.queries.rows import OfferRow, rows_of
from markets.auctions.queries.sessions import Auction
from markets.auctions.rules.congruity import MAY_USE_COVER
from markets.auctions.rules.offers import IS_BLOCK, Packed, Source, has_blocks, unpack
from markets.auctions.rules.outcomes import Verdict
from markets.auctions.rules.replacing import BLOCK, REVOKES
from markets.auctions.rules.session import checked
from markets.auctions.rules.validity import note_on_decimals
from markets.common.calendar import clock_label, period_start
from markets.common.faults import Fault, gettext_noop
from markets.common.quantities import from_cents, mw_text

MOST_NAMED = 10

NOTES = {
    "block_withdrawn": gettext_noop(
        "Block %(names)s is withdrawn, since it has 0 MW in every period."
    ),
    "block_empty": gettext_noop("Block %(names)s offers nothing: it has 0 MW in every period."),
    "predefined_dropped": gettext_noop(
        "On %(day)s no predefined offer of %(names)s stands in any more, in any period or on "
        "either side: only the offers made for that day count. Predefined offers dropped: "
        "%(count)s."
    ),
    "predefined_resumed": gettext_noop(
        "No offer for %(day)s is left on %(names)s, so the predefined ones stand in again. "
        "Predefined offers restored: %(count)s."
    ),
    "over_margin": gettext_noop(
        "Offers that %(session)s of %(day)s will reject as over the margin, as things stand: "
        "%(count)s. One on %(portfolio)s needs %(needed)s MW at %(time)s, where %(left)s MW are "
        "left."
    ),
    "over_cover": gettext_noop(
        "Offers that %(session)s of %(day)s will reject as over the cover, as things stand: "
        "%(count)s. One on %(portfolio)s needs %(needed)s € with VAT, and %(left)s € are left."
    ),
}
# After one of these, the block that was sent doesn't stand.
NO_BLOCK = ("block_withdrawn", "block_empty")


class OfferNotes:
    """Is told of each change that a table makes, and gives the notes once all are stored."""

    def __init__(self, operator: str) -> None:
        self.operator = operator
        self._of_changes: list[Fault] = []
        self._sessions: dict[tuple[date, str], tuple[Auction, set[str]]] = {}

    def see(
        self, auction: Auction, rows: pl.DataFrame, before: pl.DataFrame, after: pl.DataFrame
    ) -> None:
        """`rows` have changed the operator's offers: those for one day, or its predefined ones."""
        if rows.is_empty():
            return
        _, named = self._sessions.setdefault((auction.day, auction.name), (auction, set()))
        named.update(rows["portfolio"].unique())
        self._of_changes += _on_empty_blocks(rows, before, after)
        self._of_changes += note_on_decimals(rows, auction.rules.auctions.decimals_without_note)
        if rows["source"][0] == Source.ORDINARY:
            had, has = (set(offers["portfolio"].unique()) for offers in (before, after))
            self._of_changes += self._on_predefined("predefined_dropped", auction, has - had)
            self._of_changes += self._on_predefined("predefined_resumed", auction, had - has)

    def __iter__(self) -> Iterator[Fault]:
        yield from self._of_changes
        for auction, named in self._sessions.values():
            yield from self._on_congruity(auction, named)

    def _on_predefined(self, code: str, auction: Auction, portfolios: set[str]) -> Iterator[Fault]:
        if not portfolios:
            return
        sheets = sheets_for(auction.day, auction.name, None)
        own = sheets.filter(operator=self.operator, day=None).values_list(*Packed._fields)
        if not (stored := [each for each in own if Packed(*each).portfolio in portfolios]):
            return
        offers = unpack(stored).filter(~auction.products.too_late)
        if offers.height:
            names = _listed(offers["portfolio"].unique().to_list())
            yield _note(code, day=str(auction.day), names=names, count=offer_count(offers))

    def _on_congruity(self, auction: Auction, named: set[str]) -> Iterator[Fault]:
        """Each portfolio has its own margins, but all of an operator's share its cover."""
        offers = offers_for(auction, None, self.operator, named)
        if offers.select(MAY_USE_COVER.any()).item():
            offers = offers_for(auction, None, self.operator)
        if offers.is_empty():
            return
        own = checked(stakes_of(auction, offers, None)).filter(operator=self.operator)
        is_named = pl.col("portfolio").is_in(named)
        for code, failing in (
            ("over_margin", own.filter(is_named, verdict=int(Verdict.OVER_MARGIN))),
            ("over_cover", own.filter(verdict=int(Verdict.OVER_COVER))),
        ):
            if failing.height:
                (latest,) = rows_of(failing.top_k(1, by=["received_us", -pl.col("period")]))
                session = {"session": auction.name, "day": str(auction.day)}
                yield _note(
                    code, count=offer_count(failing), **session, **_shortfall(auction, latest)
                )


def _on_empty_blocks(
    rows: pl.DataFrame, before: pl.DataFrame, after: pl.DataFrame
) -> Iterator[Fault]:
    if not has_blocks(rows) or (sent := rows.filter(IS_BLOCK, ~REVOKES)).is_empty():
        return
    empty = sent.select(BLOCK).unique().join(after.filter(IS_BLOCK), BLOCK, "anti")
    for code, blocks in (
        ("block_withdrawn", empty.join(before.filter(IS_BLOCK), BLOCK, "semi")),
        ("block_empty", empty.join(before.filter(IS_BLOCK), BLOCK, "anti")),
    ):
        if blocks.height:
            names = [f"{offer} ({portfolio})" for portfolio, offer in blocks.iter_rows()]
            yield _note(code, names=_listed(names))


def _shortfall(auction: Auction, row: OfferRow) -> dict[str, str]:
    needed, left = row.needed or 0, row.left or 0
    if row.quarter is None:
        figures = {"needed": f"{from_cents(needed):f}", "left": f"{from_cents(left):f}"}
    else:
        time = clock_label(period_start(auction.day, row.quarter))
        figures = {"needed": mw_text(needed), "left": mw_text(left), "time": time}
    return figures | {"portfolio": row.portfolio}


def _listed(names: Collection[str]) -> str:
    first = ", ".join(sorted(names)[:MOST_NAMED])
    return first if len(names) <= MOST_NAMED else f"{first}, … (+{len(names) - MOST_NAMED})"


def _note(code: str, **facts: str | int) -> Fault:
    return Fault(code, NOTES[code], facts)
