"""`BidNotification`: what a market made of an offer, within the structure of GME's schema."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from markets.common.pipe.envelope import (
    REFERENCE_LENGTH,
    TRANSACTION,
    Partner,
    reject_information,
    write_envelope,
)
from markets.common.pipe.values import day_text, number_text
from markets.common.xml import Element, element


class Awarded(NamedTuple):
    energy_mwh: Decimal
    price_eur: Decimal
    value_eur: Decimal
    is_partial: bool


class Rejected(NamedTuple):
    energy_mwh: Decimal
    price_eur: Decimal
    reason: str
    text: str


@dataclass(frozen=True)
class Notification:
    unit: str
    # `buy` or `sell`.
    purpose: str
    hour: int
    outcome: Awarded | Rejected
    # Of the hour, from 1 to 4.
    quarter: int | None = None
    # The sender's own code for the offer.
    offer: str = ""
    contract: str | None = None
    is_predefined: bool | None = None
    scope: str | None = None
    pay_rule: str | None = None
    reserved_mwh: Decimal | None = None


@dataclass(frozen=True)
class Results:
    """An operator's results in one market on one flow day."""

    market: str
    day: date
    # Changes whenever the results do.
    reference: str
    published_at: datetime
    # Called only once the file is asked for.
    notifications: Callable[[], Iterable[Notification]]

    @property
    def file_name(self) -> str:
        return f"BidNotification_{self.market}_{day_text(self.day)}.xml"

    def write(self, to: Partner) -> bytes:
        return write_envelope(self._transactions(), to, self.reference, self.published_at)

    def _transactions(self) -> Iterator[Element]:
        for number, each in enumerate(self.notifications(), 1):
            reference = f"{self.reference}-{number}"
            yield element(TRANSACTION, self._element(each, reference), ReferenceNumber=reference)

    def _element(self, each: Notification, reference: str) -> Element:
        about = _elements(
            Market=self.market,
            MarketParticipantNumber=each.offer if 0 < len(each.offer) <= REFERENCE_LENGTH else None,
            GMEReferenceNumber=reference,
            ContractID=each.contract,
            Date=day_text(self.day),
            Hour=each.hour,
            UnitReferenceNumber=each.unit,
        )
        outcome, reserved = each.outcome, _energy("ReservedQuantity", each.reserved_mwh)
        price = number_text(outcome.price_eur)
        if isinstance(outcome, Awarded):
            status, is_partial = "Accept", outcome.is_partial
            money = _elements(AwardedPrice=price, AwardedValue=number_text(outcome.value_eur))
            parts = [*about, *_energy("AwardedQuantity", outcome.energy_mwh), *money, *reserved]
        else:
            status, is_partial = "Reject", None
            why = reject_information(outcome.reason, outcome.text)
            offered = _energy("BidQuantity", outcome.energy_mwh)
            parts = [why, *about, *offered, *reserved, element("EnergyPrice", price)]
        return element(
            "BidNotification",
            parts,
            Status=status,
            Purpose=each.purpose.capitalize(),
            Scope=each.scope,
            Quarter=each.quarter,
            BAType=each.pay_rule,
            PredefinedOffer=_yes_or_no(each.is_predefined),
            PartialAcceptedQuantityIndicator=_yes_or_no(is_partial),
        )


def _elements(**texts: object) -> list[Element]:
    return [element(name, text) for name, text in texts.items() if text is not None]


def _energy(name: str, mwh: Decimal | None) -> list[Element]:
    """With GME's three decimals, and more only where a quarter-hour needs them."""
    if mwh is None:
        return []
    rounded = round(mwh, 3)
    text = number_text(rounded if rounded == mwh else mwh.normalize())
    return [element(name, text, UnitOfMeasure="MWh")]


def _yes_or_no(flag: bool | None) -> str | None:
    return None if flag is None else "Yes" if flag else "No"
