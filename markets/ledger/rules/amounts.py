"""What a market hands to the ledger, and how it is rounded: once, half away from 0."""

from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from markets.common.quantities import CENT_DECIMALS, PRICE_DECIMALS
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.periods import NO_PERIODS, WH_DECIMALS, Periods


class VatRate(NamedTuple):
    """An operator without a code bears the ordinary rate, and `code` is then empty."""

    code: str
    percent: Decimal


UNTAXED = VatRate("", Decimal(0))


class Amount(NamedTuple):
    """One line to be, before VAT. Positive is a credit."""

    operator: str
    market: str
    item: str
    # Whose VAT code it bears: that of sales or of purchases. Without a side it bears none.
    side: TradeSide | None
    periods: Periods = NO_PERIODS
    portfolio: str = ""
    unit: str = ""
    # What else tells it from its like, such as a PCE account or the reason of an adjustment.
    reference: str = ""
    # For an amount that isn't the value of its periods.
    lump_eur: Decimal | None = None

    @property
    def exact_eur(self) -> Decimal:
        return self.periods.value_eur if self.lump_eur is None else self.lump_eur

    @property
    def key(self) -> tuple[str, ...]:
        """A source has at most one standing line for each key and day."""
        place = (self.portfolio, self.unit, self.reference)
        return (self.operator, self.market, self.item, self.side or "", *place)


def whole(value: Decimal) -> int:
    return int(value.to_integral_value(ROUND_HALF_UP))


def cents(amount_eur: Decimal) -> int:
    return whole(amount_eur.scaleb(CENT_DECIMALS))


def vat_cents(net_cents: int, rate: VatRate) -> int:
    return whole(net_cents * rate.percent / 100)


def mean_price(amount_eur: Decimal, energy_wh: int) -> int | None:
    """In millionths of a euro per MWh, weighted by energy."""
    if not energy_wh:
        return None
    return whole(amount_eur.scaleb(WH_DECIMALS + PRICE_DECIMALS) / energy_wh)
