"""The CCT, its estimate and programme imbalance. DTF 04 PCE, 4 and 4.4.

Amounts are exact and before VAT. Positive is a credit.
"""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from guarantees.accounts.rules.accounts import QUARTERS_PER_HOUR, Account
from guarantees.accounts.rules.positions import furthest
from guarantees.cover.rules import sources
from markets.common.quantities import (
    CENT,
    EMPTY,
    MW_DECIMALS,
    PRICE_DECIMALS,
    Integers,
    to_decimal,
)
from markets.common.vocabulary import TradeSide

# The sources of the exposure lines: cases a and b, case c, and cases i to iii.
POSITIONS, OFFERS, CCT = SOURCES = (*sources.ESTIMATES, sources.CCT)
ESTIMATE_SOURCES = (POSITIONS, OFFERS)

ESTIMATE_DAYS = 30
LEAST_ESTIMATE_MICRO_EUR = 10**PRICE_DECIMALS


def position_bears_estimate(account: str, direction: TradeSide, every_account: bool) -> bool:
    """Cases a and b."""
    is_case_a = account == Account.INJECTION and direction == TradeSide.SELL
    return every_account or is_case_a or account == Account.STORAGE


def offer_bears_estimate(account: str, of_injection_portfolio: bool, every_account: bool) -> bool:
    """Case c. Where every net position bears the estimate, that covers the offer already."""
    return account == Account.WITHDRAWAL and of_injection_portfolio and not every_account


def offer_bears_cct(
    account: str, direction: TradeSide, of_injection_portfolio: bool, every_account: bool
) -> bool:
    """Cases i to iii, which mirror a to c."""
    is_case_iii = direction == TradeSide.BUY and offer_bears_estimate(
        account, of_injection_portfolio, every_account
    )
    return is_case_iii or position_bears_estimate(account, direction, every_account)


def estimated_kwh(account: str, totals_kw: Integers, every_account: bool) -> dict[TradeSide, int]:
    """An hour ends as a net sale or a net purchase, never both: the larger counts."""
    sale_kw, purchase_kw = (
        furthest(totals_kw, direction) * position_bears_estimate(account, direction, every_account)
        for direction in (TradeSide.SELL, TradeSide.BUY)
    )
    sells = sale_kw >= purchase_kw
    return {
        TradeSide.SELL: int(sale_kw[sells].sum()),
        TradeSide.BUY: int(purchase_kw[~sells].sum()),
    }


def estimate_eur(energy_kwh: Decimal | int, estimate_micro_eur: int) -> Decimal:
    """Equation 5."""
    return -Decimal(energy_kwh * estimate_micro_eur).scaleb(-MW_DECIMALS - PRICE_DECIMALS)


def value_eur(quarters_kw: Integers, price_micro_eur: Integers) -> Decimal:
    """A quarter-hour without a price has no value. Python's integers can't overflow."""
    pairs = zip(quarters_kw.tolist(), price_micro_eur.tolist(), strict=True)
    total = sum(power_kw * price for power_kw, price in pairs if price != EMPTY)
    return to_decimal(total, MW_DECIMALS + PRICE_DECIMALS) / QUARTERS_PER_HOUR


def spread(zonal_micro_eur: Integers, pun_micro_eur: Integers) -> Integers:
    known = (zonal_micro_eur != EMPTY) & (pun_micro_eur != EMPTY)
    return np.where(known, zonal_micro_eur - pun_micro_eur, EMPTY)


def cct_eur(direction: TradeSide, accepted_kw: Integers, spread_micro_eur: Integers) -> Decimal:
    """Equation 6: a seller gets the zonal price less the PUN Index, and a buyer the opposite."""
    return -direction.sign * value_eur(accepted_kw, spread_micro_eur)


def programme_imbalance(net_hours_kw: Integers, accepted_quarters_kw: Integers) -> Integers:
    """What MGP didn't take of the net position. A sale left open is negative, and is owed."""
    return net_hours_kw.repeat(QUARTERS_PER_HOUR) - accepted_quarters_kw


def default_estimate(spread_eur: Decimal, volume_mwh: Decimal) -> int:
    """The volume-weighted mean of the unsigned spreads, to the cent."""
    mean = (spread_eur / volume_mwh).quantize(CENT, ROUND_HALF_UP) if volume_mwh else Decimal(0)
    return max(int(mean.scaleb(PRICE_DECIMALS)), LEAST_ESTIMATE_MICRO_EUR)
