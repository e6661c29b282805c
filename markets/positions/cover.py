"""How the markets use an operator's cover for MGP and MI. The wiring names the implementation."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, Protocol

from markets.common.wiring import wiring


class Allowance(NamedTuple):
    """What an operator may still commit, VAT included, and its VAT rates, such as 0.22."""

    amount_eur: Decimal
    purchase_vat: Decimal
    sale_vat: Decimal


class Hold(NamedTuple):
    """Cover set aside for one session's offers or orders, VAT included."""

    operator: str
    day: date
    session: str
    amount_eur: Decimal


class Settlement(NamedTuple):
    """What one session's trades come to, unrounded and before VAT. Positive is a credit."""

    operator: str
    day: date
    session: str
    purchases_eur: Decimal
    sales_eur: Decimal


class Cover(Protocol):
    """All but `available` run in the caller's transaction, and take the operators' locks."""

    def available(
        self, operators: Collection[str], day: date, as_of: datetime | None = None
    ) -> dict[str, Allowance]:
        """For new commitments on this flow day, after all holds. Never negative."""

    def hold(self, holds: Sequence[Hold], at: datetime) -> None:
        """Replaces each operator's hold for its session.

        Raises `Refused`, and changes nothing, if one grows by more than is available.
        """

    def release(self, day: date, session: str, at: datetime) -> None:
        """Frees every operator's hold for the session."""

    def settle(
        self, day: date, session: str, settlements: Sequence[Settlement], at: datetime
    ) -> None:
        """Frees the session's holds, and replaces all that it settled before with these."""


class Unlimited:
    """For a site that keeps no guarantees."""

    def available(
        self, operators: Collection[str], day: date, as_of: datetime | None = None
    ) -> dict[str, Allowance]:
        return dict.fromkeys(operators, Allowance(Decimal(10**12), Decimal(0), Decimal(0)))

    def hold(self, holds: Sequence[Hold], at: datetime) -> None:
        pass

    def release(self, day: date, session: str, at: datetime) -> None:
        pass

    def settle(
        self, day: date, session: str, settlements: Sequence[Settlement], at: datetime
    ) -> None:
        pass


def cover() -> Cover:
    return wiring().cover()
