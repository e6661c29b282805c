"""What the sources of exposure are, and which of them are billed."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from guarantees.cover.rules.weeks import Line, VatSide
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.terms import PCE_SHARE, Item, Market

# Starts the source of cover that is set aside for offers or orders. Nobody pays that.
HELD = "hold:"
# Nor these: the PCE's estimates of the CCT, on net positions and on offers.
POSITIONS, OFFERS = "pce-positions", "pce-offers"
ESTIMATES = (POSITIONS, OFFERS)
# The markets bill these themselves, line by line.
TRADED, CCT = "trades:", "pce-cct"

SIDES = {VatSide.PURCHASE: TradeSide.BUY, VatSide.SALE: TradeSide.SELL, VatSide.NONE: None}


def is_adjustment(source: str) -> bool:
    """Whatever no market has posted. The cover bills it, so that it is paid with its week."""
    return not source.startswith((HELD, TRADED)) and source not in (*ESTIMATES, CCT)


def source_in_ledger(share: str, source: str) -> str:
    return f"{share}:{source}"


def adjustment(
    operator: str, share: str, amount_eur: Decimal, reference: str, side: TradeSide | None = None
) -> Amount:
    market = Market.PCE if share == PCE_SHARE else Market.MGP
    return Amount(operator, market, Item.ADJUSTMENT, side, reference=reference, lump_eur=amount_eur)


def adjustments(operator: str, share: str, lines: Iterable[Line]) -> list[Amount]:
    sums_eur: dict[tuple[str, VatSide], Decimal] = defaultdict(Decimal)
    for line in lines:
        sums_eur[line.reference, line.side] += line.amount_eur
    return [
        adjustment(operator, share, eur, reference, SIDES[side])
        for (reference, side), eur in sums_eur.items()
    ]
