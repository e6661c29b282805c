"""Exact shares of whole kW, for many pools at once."""

import numpy as np

from markets.common.quantities import Flags, Integers
from nominations.rules.groups import sum_by

LARGEST_PRODUCT = int(np.iinfo(np.int64).max)


def share_out(amounts: Integers, weights: Integers, pool_of: Integers) -> Integers:
    """DTF 22 MPE, section 4: each pool's amount, pro rata to the weights of its members.

    Each share is floored, and the spare kW go to the largest remainders, on a tie to the member
    that comes first. Amounts are not negative, and a pool's weights don't sum to zero.
    """
    totals = sum_by(weights, pool_of, len(amounts))
    shares, remainders = _divide(amounts[pool_of], weights, totals[pool_of])
    spare = amounts - sum_by(shares, pool_of, len(amounts))
    return shares + _largest_remainders(remainders, spare, totals, pool_of)


def _largest_remainders(
    remainders: Integers, spare: Integers, totals: Integers, pool_of: Integers
) -> Flags:
    """In each pool, the `spare` members with the largest remainders."""
    # A remainder is below its pool's total, so one integer ranks by pool and then by remainder.
    ranks = np.cumsum(totals)[pool_of] - remainders
    sizes = np.bincount(pool_of, minlength=len(totals))
    first_loser = np.sort(ranks)[(np.cumsum(sizes) - sizes + spare)[pool_of]]
    wins = ranks < first_loser
    left = spare - np.bincount(pool_of[wins], minlength=len(totals))
    tied = np.flatnonzero((ranks == first_loser) & (left > 0)[pool_of])
    tied = tied[np.argsort(pool_of[tied], kind="stable")]
    pools = pool_of[tied]
    wins[tied] = np.arange(len(tied)) - np.searchsorted(pools, pools) < left[pools]
    return wins


def _divide(amounts: Integers, weights: Integers, totals: Integers) -> tuple[Integers, Integers]:
    """Quotient and remainder of amount × weight ÷ total, however large the product."""
    shares, remainders = np.divmod(amounts * weights, totals)
    if int(amounts.max(initial=0)) * int(weights.max(initial=0)) > LARGEST_PRODUCT:
        for at in np.flatnonzero(amounts > LARGEST_PRODUCT // np.maximum(weights, 1)):
            product = int(amounts[at]) * int(weights[at])
            shares[at], remainders[at] = divmod(product, int(totals[at]))
    return shares, remainders
