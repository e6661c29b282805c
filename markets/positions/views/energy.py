from decimal import ROUND_HALF_UP, Decimal

from markets.common.quantities import Integers, to_mw

KWH = Decimal("0.001")


def energy_mwh(power_kw: Integers, minutes: int) -> Decimal:
    """A series' energy, to the kWh, for showing."""
    return (to_mw(power_kw.sum()) * minutes / 60).quantize(KWH, ROUND_HALF_UP) + 0
