"""The market's fixed terms."""

from collections.abc import Iterable
from enum import StrEnum


class UnitType(StrEnum):
    UAS = "UAS"
    UVN = "UVN"
    UNAP = "UnAP"
    UVZ = "UVZ"
    UVI = "UVI"
    UVE = "UVE"
    UVAZ = "UVAZ"
    UVAN = "UVAN"


class PortfolioKind(StrEnum):
    """GME's 2024 consultation, 3.2.1. The congruity checks hold only the physical ones."""

    PHYSICAL = "physical"
    COMMERCIAL = "commercial"


class Side(StrEnum):
    INJECTION = "injection"
    WITHDRAWAL = "withdrawal"


class TradeSide(StrEnum):
    """Selling or buying, in every market."""

    SELL = "sell"
    BUY = "buy"

    @property
    def sign(self) -> int:
        """Of the energy in the trader's account: a sale takes it out."""
        return -1 if self == TradeSide.SELL else 1

    @property
    def opposite(self) -> "TradeSide":
        return TradeSide.BUY if self == TradeSide.SELL else TradeSide.SELL


class Technology(StrEnum):
    SOLAR = "solar"
    WIND = "wind"
    GEOTHERMAL = "geothermal"
    HYDRO = "hydro"
    BIOMASS = "biomass"
    COGENERATION = "cogeneration"
    PUMPED_HYDRO = "pumped-hydro"
    # Storage contracted under decree 210/21, which has an energy account of its own.
    STORAGE = "storage"
    # Any other battery. DTF 22 MPE, note 8: its portfolio is one of injection.
    BATTERY = "battery"
    THERMAL = "thermal"
    GAS_TURBINE = "gas-turbine"
    CONSUMPTION = "consumption"
    OTHER = "other"


# The types that have a BSP, which nominates them.
BSP_TYPES = frozenset({UnitType.UAS, UnitType.UVN})
# The consultation, 3.2.1, note 25: these offer on MSD alone. No portfolio holds them, so nobody
# nominates them.
BALANCING_ONLY_TYPES = frozenset({UnitType.UVAZ, UnitType.UVAN})
BALANCING_TYPES = BSP_TYPES | BALANCING_ONLY_TYPES
NOMINATED_TYPES = tuple(each for each in UnitType if each not in BALANCING_ONLY_TYPES)

SIDE_SYNONYMS = {"immissione": Side.INJECTION, "prelievo": Side.WITHDRAWAL}
PORTFOLIO_KIND_SYNONYMS = {
    "fisico": PortfolioKind.PHYSICAL,
    "commerciale": PortfolioKind.COMMERCIAL,
}

# The zones and links that a new registry starts with, as in GME's published transit limits.
GEOGRAPHIC_ZONES = {
    "NORD": "Nord",
    "CNOR": "Centro Nord",
    "CSUD": "Centro Sud",
    "SUD": "Sud",
    "CALA": "Calabria",
    "SICI": "Sicilia",
    "SARD": "Sardegna",
}
ZONE_EICS = {
    "NORD": "10Y1001A1001A73I",
    "CNOR": "10Y1001A1001A70O",
    "CSUD": "10Y1001A1001A71M",
    "SUD": "10Y1001A1001A788",
    "CALA": "10Y1001C--00096J",
    "SICI": "10Y1001A1001A75E",
    "SARD": "10Y1001A1001A74G",
}
VIRTUAL_ZONES = {
    "AUST": "Austria",
    "BSP": "Slovenia coupling",
    "COAC": "Corsica AC",
    "CORS": "Corsica",
    "COUP": "Coupling",
    "FRAN": "Francia",
    "GREC": "Grecia",
    "MALT": "Malta",
    "MONT": "Montenegro",
    "SLOV": "Slovenia",
    "SVIZ": "Svizzera",
    "XAUS": "Austria coupling",
    "XFRA": "Francia coupling",
    "XGRE": "Grecia coupling",
}
LINKS = (
    ("AUST", "NORD"),
    ("BSP", "COUP"),
    ("CALA", "SICI"),
    ("CALA", "SUD"),
    ("CNOR", "CORS"),
    ("CNOR", "CSUD"),
    ("CNOR", "NORD"),
    ("COAC", "SARD"),
    ("CORS", "SARD"),
    ("COUP", "NORD"),
    ("COUP", "XAUS"),
    ("COUP", "XFRA"),
    ("CSUD", "MONT"),
    ("CSUD", "SARD"),
    ("CSUD", "SUD"),
    ("FRAN", "NORD"),
    ("GREC", "SUD"),
    ("MALT", "SICI"),
    ("NORD", "SLOV"),
    ("NORD", "SVIZ"),
    ("SUD", "XGRE"),
)


def north_to_south(zones: Iterable[str]) -> list[str]:
    order = list(GEOGRAPHIC_ZONES)
    return sorted(zones, key=lambda z: (order.index(z) if z in order else len(order), z))
