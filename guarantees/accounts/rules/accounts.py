"""Energy accounts and their margins. GME's 2024 consultation, 3.1.2 and 3.2.2."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from markets.common.quantities import Integers
from markets.common.vocabulary import Side, Technology, TradeSide
from markets.common.vocabulary import TradeSide as Direction  # noqa: F401 (its released name)

QUARTERS_PER_HOUR = 4
SHARE_DECIMALS = 4
WHOLE_SHARE = 10**SHARE_DECIMALS


class Account(StrEnum):
    """Every operator has one account of each kind."""

    INJECTION = "injection"
    WITHDRAWAL = "withdrawal"
    STORAGE = "storage"
    BLANK = "blank"


class Holding(NamedTuple):
    """An operator's part of one of a portfolio's two margins."""

    operator: str
    account: Account
    portfolio: str
    direction: TradeSide
    share: int
    # Unsigned, by quarter-hours.
    margin_kw: Integers
    zone: str
    of_injection_portfolio: bool


class Grant(NamedTuple):
    """A BRP's delegation in force: of a whole account, or else of a share of one portfolio."""

    delegate: str
    account: str
    portfolio: str
    share: int


def account_for(side: str, technology: str, direction: TradeSide) -> Account | None:
    """DTF 04 PCE, 4: a pumping portfolio sells on one account, and buys on another (case c)."""
    if technology == Technology.STORAGE:
        return Account.STORAGE
    if direction == TradeSide.BUY:
        return Account.WITHDRAWAL
    return Account.INJECTION if side == Side.INJECTION else None


def shares_of(
    brp: str, account: Account, portfolio: str, grants: Iterable[Grant]
) -> dict[str, int]:
    """What the BRP hasn't given away by share goes with its account."""
    shares: dict[str, int] = {}
    keeper = brp
    for grant in grants:
        if grant.portfolio == portfolio:
            shares[grant.delegate] = shares.get(grant.delegate, 0) + grant.share
        elif grant.account == account:
            keeper = grant.delegate
    if rest := WHOLE_SHARE - sum(shares.values()):
        shares[keeper] = shares.get(keeper, 0) + rest
    return shares


def part_of(margin_kw: Integers, share: int) -> Integers:
    """Rounded down, so that the parts never exceed the margin."""
    return margin_kw * share // WHOLE_SHARE


def hourly_margin(
    holdings: Iterable[Holding], account: str, direction: TradeSide, hours: int
) -> Integers:
    """A transaction is flat within its hour, so the hour's tightest quarter counts."""
    total_kw = np.zeros(hours * QUARTERS_PER_HOUR, dtype=np.int64)
    for holding in holdings:
        if (holding.account, holding.direction) == (account, direction):
            total_kw += holding.margin_kw
    return total_kw.reshape(hours, QUARTERS_PER_HOUR).min(axis=1)
