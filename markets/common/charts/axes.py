"""Where an axis puts its ticks."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

MOST_INTERVALS = 6
MOST_LABELS = 13


def round_ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """Multiples of 1, 2 or 5 times a power of ten, from at most `low` to at least `high`."""
    if low == high:
        high = low + 1
    least = (high - low) / MOST_INTERVALS
    steps = (Decimal(digit).scaleb(least.adjusted()) for digit in (1, 2, 5, 10))
    step = next(step for step in steps if step >= least).normalize()
    first = int((low / step).to_integral_value(ROUND_FLOOR))
    last = int((high / step).to_integral_value(ROUND_CEILING))
    return [step * multiple for multiple in range(first, last + 1)]


def labelled_places(count: int) -> range:
    """Strides that keep the labels of quarter-hours on full hours."""
    stride = 1
    while count > stride * MOST_LABELS:
        stride *= 2
    return range(0, count, stride)
