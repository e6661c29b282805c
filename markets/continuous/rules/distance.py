"""When a typed price is so far from the market that it may be a slip of the hand."""

from collections.abc import Iterable

from markets.common.quantities import PRICE_DECIMALS

# A price is far if it is beyond both. The first keeps prices around zero from all being far.
NEAR_MICRO_EUR = 20 * 10**PRICE_DECIMALS
NEAR_PERCENT = 30


def far_from(price_micro_eur: int, references: Iterable[int]) -> int | None:
    """The nearest of the market's prices, if even that one is far."""
    nearest = min(references, key=lambda each: abs(each - price_micro_eur), default=None)
    if nearest is None:
        return None
    distance = abs(nearest - price_micro_eur)
    is_far = distance > NEAR_MICRO_EUR and 100 * distance > NEAR_PERCENT * abs(nearest)
    return nearest if is_far else None
