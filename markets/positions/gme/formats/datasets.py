"""What GME publishes, under the names that its API gives."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from markets.common.quantities import EMPTY, MW_DECIMALS, PRICE_DECIMALS, Integers, to_decimal
from markets.common.vocabulary import GEOGRAPHIC_ZONES

AUCTIONS = ("MGP", "MI-A1", "MI-A2", "MI-A3", *(f"MI{number}" for number in range(1, 8)))
GRANULARITIES = {"PT15": 15, "PT30": 30, "PT60": 60}
MAX_DAYS = 366

TOTAL = "TOTALE"
# They stand where a zone would: the PUN, the price without congestion, and two sums.
AGGREGATES = ("PUN", "NAT", TOTAL, "TOTITABSP")
# In GME's files, but not in a new registry: former production poles, and a coupling zone.
OTHER_ZONES = ("BRNN", "FOGN", "MFTV", "PRGP", "ROSN", "XSVI")


class Measure(NamedTuple):
    field: str
    decimals: int
    unit: str

    @property
    def column(self) -> str:
        return self.field.lower()

    def figure(self, scaled: int) -> Decimal | None:
        return None if scaled == EMPTY else to_decimal(scaled, self.decimals)


@dataclass(frozen=True)
class Dataset:
    name: str
    data_name: str
    # The fields that tell a day's series apart.
    keys: tuple[str, ...]
    measures: tuple[Measure, ...]
    sessions: tuple[str, ...] = AUCTIONS


def _in_mw(*fields: str, decimals: int = MW_DECIMALS) -> tuple[Measure, ...]:
    return tuple(Measure(field, decimals, "MW") for field in fields)


def _in_euros(*fields: str) -> tuple[Measure, ...]:
    return tuple(Measure(field, PRICE_DECIMALS, "€/MWh") for field in fields)


BALANCING_PRICES = _in_euros(
    "MinimumPurchasingPrice", "AveragePurchasingPrice", "MaximumSellingPrice", "AverageSellingPrice"
)
_MB_VOLUMES = _in_mw(
    "VolumesSoldRevoked",
    "VolumesSoldNotRevoked",
    "VolumesPurchasedRevoked",
    "VolumesPurchasedNotRevoked",
    decimals=6,
)
LIMIT, LIMIT_BACK = _in_mw("MaxTransmissionLimitFrom", "MaxTransmissionLimitTo")
COEFFICIENT = Measure("Coefficient", 4, "")

PRICES = Dataset("prices", "ME_ZonalPrices", ("Zone",), _in_euros("Price"))
VOLUMES = Dataset("volumes", "ME_ZonalVolumes", ("Zone",), _in_mw("Purchased", "Sold"))
TRANSITS = Dataset("transits", "ME_Transits", ("From", "To"), _in_mw("Transit"))
# A series per direction, where a row of the API holds both.
LIMITS = Dataset("limits", "ME_TransmissionLimits", ("From", "To"), (LIMIT, COEFFICIENT))
MSD = Dataset(
    "msd",
    "ME_MSDExAnteResults",
    ("Zone",),
    (*_in_mw("VolumesPurchased", "VolumesSold", decimals=6), *BALANCING_PRICES),
    sessions=("MSD",),
)
MB = Dataset(
    "mb", "ME_MBResults", ("Zone", "ServiceType"), (*_MB_VOLUMES, *BALANCING_PRICES), ("MB",)
)
DATASETS = {dataset.name: dataset for dataset in (PRICES, VOLUMES, TRANSITS, LIMITS, MSD, MB)}
SESSIONS = (*AUCTIONS, *MSD.sessions, *MB.sessions)

# In XML, what follows a zone's code in the name of each measure's element.
SUFFIXES = {"": (PRICES, 0), "_ACQUISTI": (VOLUMES, 0), "_VENDITE": (VOLUMES, 1)}
# A yearly workbook has a sheet for each of them, with a column per zone.
SHEETS = {"Prezzi-Prices": "", "Acquisti-Purchases": "_ACQUISTI", "Vendite-Sales": "_VENDITE"}


class Key(NamedTuple):
    day: date
    session: str
    dataset: str
    zone: str
    # The zone at the other end of a link, or MB's service.
    detail: str = ""


# Each series is by the dataset's measures and the day's quarter-hours, and may have empty places.
Figures: TypeAlias = dict[Key, Integers]


def zone_order(zone: str) -> tuple[int, str]:
    """GME also names a link from its first zone in this order."""
    if zone in AGGREGATES:
        return AGGREGATES.index(zone), zone
    return len(AGGREGATES) + (zone not in GEOGRAPHIC_ZONES), zone


def key_order(key: Key) -> tuple[date, str, str, tuple[int, str], str]:
    return key.day, key.session, key.dataset, zone_order(key.zone), key.detail
