"""The invented operators and units. The same count of units gives the same fleet."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from benchmarks.italy import UNITS, invent_day
from config.demo.fleet import DemoUnit
from config.demo.profiles import forecast_kw
from markets.common.quantities import Integers
from markets.common.vocabulary import BSP_TYPES, Side, Technology, UnitType

# By type and side: the MW of all such units in a fleet of Italy's size, and their technologies.
KINDS = {
    (UnitType.UAS, Side.INJECTION): (62_000, ("thermal", "thermal", "gas-turbine", "hydro")),
    (UnitType.UVN, Side.INJECTION): (4_000, ("hydro", "biomass")),
    (UnitType.UNAP, Side.INJECTION): (26_000, ("solar", "solar", "wind")),
    (UnitType.UVZ, Side.INJECTION): (12_000, ("solar", "wind")),
    (UnitType.UVZ, Side.WITHDRAWAL): (48_000, ("consumption",)),
    (UnitType.UVI, Side.INJECTION): (5_000, ("other",)),
    (UnitType.UVE, Side.WITHDRAWAL): (800, ("consumption",)),
}
COSTS_EUR = {"thermal": 105, "gas-turbine": 165, "hydro": 85, "biomass": 60, "other": 80}
BALANCING_UNITS = 250


@dataclass(frozen=True)
class Fleet:
    day: date
    # A row per unit: its registry data, `nominator`, `size_mw`, `cost_eur` and `balances`.
    units: pl.DataFrame
    # Its size against Italy's.
    scale: float

    @property
    def operators(self) -> list[str]:
        """The largest first."""
        counts = self.units.group_by("brp").len()
        return counts.sort("len", "brp", descending=[True, False])["brp"].to_list()

    @cached_property
    def quarters(self) -> pl.DataFrame:
        """A row per unit and `period`, with the `forecast_mw` that it can give or will take."""
        keys = self.units.select("zone", "technology").rows()
        shapes = {key: self._shape(*key) for key in set(keys)}
        shares = np.stack([shapes[key] for key in keys]) / 1_000_000
        count, periods = shares.shape
        return self.units[np.arange(count).repeat(periods)].with_columns(
            period=np.tile(np.arange(1, periods + 1), count),
            forecast_mw=(pl.col("size_mw") * shares.ravel()).round(1),
        )

    def _shape(self, zone: str, technology: str) -> Integers:
        of_1000_mw = DemoUnit("", "", zone, UnitType.UAS, Technology(technology), 1000)
        return np.array(forecast_kw(of_1000_mw, self.day))


def invent_fleet(day: date, unit_count: int = UNITS) -> Fleet:
    random, scale = np.random.default_rng(2026), unit_count / UNITS
    invented = invent_day(unit_count, periods=1).units
    kinds = list(zip(invented.type, invented.side, strict=True))
    technologies = [str(random.choice(KINDS[kind][1])) for kind in kinds]
    brps = sorted(set(invented.brp))
    neighbours = dict(zip(brps, [*brps[1:], brps[0]], strict=True))
    has_bsp = pl.col("type").is_in([unit_type.value for unit_type in BSP_TYPES])
    weight = pl.col("weight") / pl.col("weight").sum().over("type", "side")
    units = pl.DataFrame(
        {
            "unit": invented.code,
            "brp": invented.brp,
            "zone": invented.zone,
            "type": invented.type,
            "side": invented.side,
            "technology": technologies,
            "separate": invented.separate_bsp,
            "weight": random.pareto(2, unit_count) + 0.1,
            "total_mw": [KINDS[kind][0] * scale for kind in kinds],
            "cost_eur": [COSTS_EUR.get(name, 0) for name in technologies]
            * random.uniform(0.8, 1.3, unit_count),
        }
    ).with_columns(
        bsp=pl.when(has_bsp).then(
            pl.when("separate").then(pl.col("brp").replace(neighbours)).otherwise("brp")
        ),
        size_mw=(weight * pl.col("total_mw")).ceil().clip(upper_bound=800),
    )
    is_dispatchable = pl.col("type") == UnitType.UAS.value
    rank = (pl.col("size_mw") * is_dispatchable).rank("ordinal", descending=True)
    units = units.with_columns(
        nominator=pl.coalesce("bsp", "brp"), balances=rank <= round(BALANCING_UNITS * scale)
    )
    return Fleet(day, units.drop("separate", "weight", "total_mw"), scale)
