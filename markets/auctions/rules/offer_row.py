"""An offer with all that became of it."""

from datetime import datetime, timedelta
from typing import NamedTuple

from markets.auctions.rules.offers import EPOCH
from markets.auctions.rules.outcomes import Status, Verdict, status_of


class OfferRow(NamedTuple):
    """A simple offer, or one period of a block. `wording.explain` says why it fared as it did."""

    operator: str
    portfolio: str
    # One of `Source`.
    source: str
    offer: str
    side: str
    minutes: int
    period: int
    quantity_kw: int
    price_micro_eur: int | None
    min_ratio_ppm: int | None
    received_us: int
    # From the congruity checks on; see `rules.outcomes`.
    zone: str | None
    verdict: int | None
    needed: int | None
    left: int | None
    quarter: int | None
    # From the result on.
    accepted_kw: int | None
    cleared_micro_eur: int | None
    judged_micro_eur: int | None
    is_paradoxical: int | None
    remark: int | None = None

    @property
    def is_block(self) -> bool:
        return self.min_ratio_ppm is not None

    @property
    def received_at(self) -> datetime:
        return EPOCH + timedelta(microseconds=self.received_us)

    @property
    def congruity(self) -> str:
        return Verdict(self.verdict or 0).name.lower()

    @property
    def is_congruous(self) -> bool:
        return self.verdict == Verdict.CONGRUOUS

    @property
    def status(self) -> Status | None:
        """None until there is a result."""
        if self.accepted_kw is None or self.verdict is None:
            return None
        return status_of(self.verdict, self.quantity_kw, self.accepted_kw, self.is_paradoxical or 0)

    @property
    def key(self) -> tuple[str, str, int, int, str, str, str, bool]:
        """Unique within a session. Rows come in its order."""
        cell = self.portfolio, self.side, self.minutes, self.period
        return *cell, self.offer, self.source, self.operator, self.is_block
