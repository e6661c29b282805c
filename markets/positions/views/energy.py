from decimal import Decimal

from markets.common.quantities import KWH, Integers, to_mwh

__all__ = ["KWH", "energy_mwh"]


def energy_mwh(power_kw: Integers, minutes: int) -> Decimal:
    """A series' energy, to the kWh, for showing."""
    return to_mwh(int(power_kw.sum()) * minutes)
