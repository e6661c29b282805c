"""The demo's invented operators and units, on Italy's real zones."""

from typing import NamedTuple

from markets.common.actors import Actor, Door, Role
from markets.common.vocabulary import Side, Technology, UnitType

STAFF = Actor("demo", Door.COMMAND, is_staff=True)
TERNA = Actor("demo", Door.COMMAND, "TERNA", Role.TRADER, is_terna=True)

# The operators as whom a visitor signs in.
BRP, BSP, DELEGATE = "AURORA", "FLESSIA", "PONTE"
# Those as whom nobody does.
RIVALS = ("BOREA", "LUMEN", "MAESTRALE")

OPERATOR_NAMES = {
    BRP: "Aurora Energia (demo)",
    BSP: "Flessia Servizi (demo)",
    DELEGATE: "Ponte Trading (demo)",
    "BOREA": "Borea Power (demo)",
    "LUMEN": "Lumen Forniture (demo)",
    "MAESTRALE": "Maestrale Rinnovabili (demo)",
}


class DemoUnit(NamedTuple):
    code: str
    brp: str
    zone: str
    type: UnitType
    technology: Technology
    size_mw: int
    # What it costs to run, in €/MWh.
    cost_eur: int = 0
    bsp: str | None = None

    @property
    def side(self) -> Side:
        return Side.WITHDRAWAL if self.technology == Technology.CONSUMPTION else Side.INJECTION

    @property
    def limits_mw(self) -> tuple[int, int]:
        if self.side == Side.WITHDRAWAL:
            return -self.size_mw, 0
        stores = self.technology in (Technology.PUMPED_HYDRO, Technology.STORAGE)
        return -self.size_mw if stores else 0, self.size_mw


_UAS, _UVN, _UNAP, _UVZ = UnitType.UAS, UnitType.UVN, UnitType.UNAP, UnitType.UVZ
_T = Technology

# A real desk's hundreds of small plants. The check cuts these first, whoever causes the cut.
_SMALL_PLANTS = [
    DemoUnit(f"UP_{place}_{number:02}", BRP, zone, _UNAP, technology, 1 + number % 3)
    for place, zone, technology, count in (
        ("CASCINA", "NORD", _T.SOLAR, 60),
        ("PODERE", "CNOR", _T.SOLAR, 20),
        ("MASSERIA", "SUD", _T.SOLAR, 35),
        ("BAGLIO", "SICI", _T.SOLAR, 20),
    )
    for number in range(1, count + 1)
]

UNITS = (
    DemoUnit("UP_PADANA_1", BRP, "NORD", _UAS, _T.THERMAL, 400, 92),
    DemoUnit("UP_PADANA_2", BRP, "NORD", _UAS, _T.THERMAL, 400, 104),
    DemoUnit("UP_VALLALTA_1", BRP, "NORD", _UAS, _T.HYDRO, 180, 70),
    DemoUnit("UP_DUELAGHI_1", BRP, "NORD", _UAS, _T.PUMPED_HYDRO, 150, 128),
    DemoUnit("UP_RISAIA_1", BRP, "NORD", _UNAP, _T.SOLAR, 120),
    DemoUnit("UP_RISAIA_2", BRP, "NORD", _UNAP, _T.SOLAR, 60),
    DemoUnit("UP_TETTI_NORD", BRP, "NORD", _UVZ, _T.SOLAR, 40),
    DemoUnit("UP_TIRRENA_1", BRP, "CSUD", _UAS, _T.THERMAL, 380, 98, BSP),
    DemoUnit("UP_ACCUMULO_1", BRP, "CSUD", _UVN, _T.STORAGE, 50, 132, BSP),
    DemoUnit("UP_TAVOLIERE_1", BRP, "SUD", _UNAP, _T.WIND, 140),
    DemoUnit("UP_MURGIA_1", BRP, "SUD", _UNAP, _T.SOLAR, 90),
    DemoUnit("UP_ZOLFARA_1", BRP, "SICI", _UAS, _T.THERMAL, 250, 112),
    DemoUnit("UP_SALINE_1", BRP, "SICI", _UNAP, _T.WIND, 70),
    DemoUnit("UC_AURORA_NORD", BRP, "NORD", _UVZ, _T.CONSUMPTION, 600),
    DemoUnit("UC_AURORA_CSUD", BRP, "CSUD", _UVZ, _T.CONSUMPTION, 250),
    DemoUnit("UP_BRUGHIERA_1", "BOREA", "NORD", _UAS, _T.THERMAL, 800, 96),
    DemoUnit("UP_BRUGHIERA_2", "BOREA", "NORD", _UAS, _T.THERMAL, 750, 118),
    DemoUnit("UP_DARSENA_1", "BOREA", "NORD", _UAS, _T.GAS_TURBINE, 500, 155, BSP),
    DemoUnit("UP_CARTIERA_1", "BOREA", "NORD", _UNAP, _T.COGENERATION, 200, 55),
    DemoUnit("UP_SOFFIONI_1", "BOREA", "CNOR", _UNAP, _T.GEOTHERMAL, 150, 10),
    DemoUnit("UP_MAREMMA_1", "BOREA", "CNOR", _UAS, _T.THERMAL, 380, 110),
    DemoUnit("UP_AGRO_1", "BOREA", "CSUD", _UAS, _T.THERMAL, 600, 122),
    DemoUnit("UP_IONICA_1", "BOREA", "SUD", _UAS, _T.THERMAL, 450, 100),
    DemoUnit("UP_SILA_1", "BOREA", "CALA", _UAS, _T.THERMAL, 400, 94),
    DemoUnit("UP_FARO_1", "BOREA", "SICI", _UAS, _T.GAS_TURBINE, 250, 170),
    DemoUnit("UP_NURAGHE_1", "BOREA", "SARD", _UAS, _T.THERMAL, 300, 108),
    DemoUnit("UI_ALPI_1", "BOREA", "SVIZ", UnitType.UVI, _T.OTHER, 600, 85),
    DemoUnit("UP_PIANURA_1", "MAESTRALE", "NORD", _UVZ, _T.SOLAR, 500),
    DemoUnit("UP_IRPINIA_1", "MAESTRALE", "CSUD", _UNAP, _T.WIND, 250),
    DemoUnit("UP_SALENTO_1", "MAESTRALE", "SUD", _UNAP, _T.SOLAR, 450),
    DemoUnit("UP_DAUNIA_1", "MAESTRALE", "SUD", _UNAP, _T.WIND, 400),
    DemoUnit("UP_ISTMO_1", "MAESTRALE", "CALA", _UNAP, _T.WIND, 150),
    DemoUnit("UP_IBLEI_1", "MAESTRALE", "SICI", _UNAP, _T.SOLAR, 200),
    DemoUnit("UP_GALLURA_1", "MAESTRALE", "SARD", _UNAP, _T.WIND, 160),
    DemoUnit("UC_LUMEN_NORD", "LUMEN", "NORD", _UVZ, _T.CONSUMPTION, 2900),
    DemoUnit("UC_LUMEN_CNOR", "LUMEN", "CNOR", _UVZ, _T.CONSUMPTION, 520),
    DemoUnit("UC_LUMEN_CSUD", "LUMEN", "CSUD", _UVZ, _T.CONSUMPTION, 800),
    DemoUnit("UC_LUMEN_SUD", "LUMEN", "SUD", _UVZ, _T.CONSUMPTION, 420),
    DemoUnit("UC_LUMEN_CALA", "LUMEN", "CALA", _UVZ, _T.CONSUMPTION, 130),
    DemoUnit("UC_LUMEN_SICI", "LUMEN", "SICI", _UVZ, _T.CONSUMPTION, 430),
    DemoUnit("UC_LUMEN_SARD", "LUMEN", "SARD", _UVZ, _T.CONSUMPTION, 200),
    *_SMALL_PLANTS,
)


def trader(operator: str) -> Actor:
    return Actor("demo", Door.COMMAND, operator, Role.TRADER)
