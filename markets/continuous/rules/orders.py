"""Orders and trades, as the engine knows them."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple, TypeAlias

import msgspec

from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import MICRO_PER_CENT
from markets.common.vocabulary import TradeSide
from markets.common.vocabulary import TradeSide as OrderSide  # noqa: F401 (its released name)

LENGTHS = (15, 60)
# MW have one decimal, and prices two.
LOT_KW = 100
TICK_MICRO_EUR = MICRO_PER_CENT
MAX_PRICE_MICRO_EUR = 9_999 * 10**6
# All wait while one request is matched, so the site bounds its trades. Matching that no request
# asks for can't be refused, and is bounded by the slices of each iceberg. A replay knows no bound.
MOST_TRADES = 2_000
MOST_SLICES = 500

# From one zone to another.
Way: TypeAlias = tuple[str, str]


class Execution(StrEnum):
    NON = "NON"
    IOC = "IOC"
    FOK = "FOK"


class State(StrEnum):
    OPEN = "open"
    HIBERNATED = "hibernated"
    FILLED = "filled"
    DROPPED = "dropped"
    REVOKED = "revoked"
    EXPIRED = "expired"


class Reason(StrEnum):
    """Why an order is in its state, where its trader didn't ask for that."""

    NONE = ""
    NOT_AT_ONCE = "not-at-once"
    NOT_WHOLE = "not-whole"
    OWN_ORDER = "own-order"
    PAUSE = "pause"
    MARGIN = "margin"
    COVER = "cover"
    GATE = "gate"
    VALIDITY = "validity"
    SUSPENSION = "suspension"
    TITLE = "title"


class Product(NamedTuple):
    minutes: int
    period: int

    @property
    def quarters(self) -> range:
        """Their indices in the day, from 0."""
        width = self.minutes // QUARTER_MINUTES
        return range((self.period - 1) * width, self.period * width)


class Terms(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    """An order as it was entered. `number` is unique within the flow day."""

    number: int
    zone: str
    side: TradeSide
    minutes: int
    period: int
    quantity_kw: int
    price_micro_eur: int
    execution: Execution = Execution.NON
    # The size of an iceberg's slices.
    peak_kw: int | None = None
    operator: str = ""
    portfolio: str = ""
    valid_until: datetime | None = None

    @property
    def product(self) -> Product:
        return Product(self.minutes, self.period)


class Order(msgspec.Struct, eq=False, gc=False):
    """An order as it stands. `left_kw` is what hasn't traded, even once the order has ended."""

    terms: Terms
    is_buy: bool
    price_micro_eur: int
    left_kw: int
    shown_kw: int = 0
    traded_kw: int = 0
    # Its turn among the orders of its price, while it is in a queue; otherwise 0.
    place: int = 0
    # The place at which it last came into the book. An iceberg's new slices leave this as it is.
    since: int = 0
    state: State = State.OPEN
    reason: Reason = Reason.NONE

    def keeps_place(self, left_kw: int, price_micro_eur: int) -> bool:
        """A new price or more MW loses the place in the queue; fewer MW keeps it."""
        return price_micro_eur == self.price_micro_eur and left_kw <= self.left_kw


class Leg(NamedTuple):
    """Power sent along one path."""

    ways: tuple[Way, ...]
    power_kw: int


class Match(msgspec.Struct, frozen=True, gc=False):
    """A trade between two orders."""

    buy: Terms
    sell: Terms
    quantity_kw: int
    price_micro_eur: int
    legs: tuple[Leg, ...]
