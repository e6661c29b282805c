"""A statement's guarantee capacity, from its figures alone. DTF 04 PCE, 4."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

import msgspec
import numpy as np

from guarantees.accounts.rules import cct
from guarantees.accounts.rules.accounts import Account
from guarantees.cover.rules.capacity import Capacity, Pledge
from guarantees.cover.rules.weeks import Vat, by_week
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import MW_DECIMALS, PRICE_DECIMALS
from markets.common.vocabulary import TradeSide
from markets.timetable.rules.rulebooks import BUILT_IN


class Part(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class VatRates(Part, frozen=True):
    purchase: Decimal
    sale: Decimal


class Guarantee(Part, frozen=True):
    kind: Literal["surety", "deposit"]
    amount_eur: Decimal
    last_day: date | None = None


class Position(Part, frozen=True):
    day: date
    account: Account
    hours: Decimal
    net_mw: Decimal
    injection_portfolio: bool = False

    @property
    def direction(self) -> TradeSide:
        return TradeSide.SELL if self.net_mw < 0 else TradeSide.BUY

    def bears_estimate(self, every_account: bool) -> bool:
        """Cases a to c are cases i to iii, before MGP."""
        case = (self.account, self.direction, self.injection_portfolio, every_account)
        return bool(self.net_mw) and cct.offer_bears_cct(*case)


class Accepted(Part, frozen=True):
    day: date
    account: Account
    side: TradeSide
    minutes: Literal[15, 30, 60]
    quantity_mw: Decimal
    zonal_price: Decimal
    pun: Decimal
    injection_portfolio: bool = False


class Adjustment(Part, frozen=True):
    day: date
    amount_eur: Decimal


class Statement(Part, frozen=True):
    vat: Decimal | VatRates
    pce_share: Decimal
    rules: str = "tide"
    guarantees: tuple[Guarantee, ...] = ()
    estimated_cct: dict[date, Decimal] = {}
    positions: tuple[Position, ...] = ()
    accepted: tuple[Accepted, ...] = ()
    adjustments: tuple[Adjustment, ...] = ()

    @property
    def every_account(self) -> bool:
        return BUILT_IN[self.rules].pce.cct_on_every_account

    @property
    def rates(self) -> Vat:
        vat = self.vat
        return Vat(vat.purchase, vat.sale) if isinstance(vat, VatRates) else Vat(vat, vat)


def capacity_of(statement: Statement, today: date | None) -> Capacity:
    pledges = [
        Pledge(each.amount_eur, each.last_day)
        for each in statement.guarantees
        if not (today and each.last_day and each.last_day < today)
    ]
    return Capacity(pledges, statement.pce_share, by_week(_amounts_eur(statement)))


def _amounts_eur(statement: Statement) -> Iterator[tuple[date, Decimal]]:
    every_account, vat = statement.every_account, statement.rates
    with_vat = {TradeSide.SELL: 1 + vat.sale, TradeSide.BUY: 1 + vat.purchase}
    for position in statement.positions:
        amount_eur = Decimal(0)
        if position.bears_estimate(every_account):
            energy_kwh = abs(position.net_mw).scaleb(MW_DECIMALS) * position.hours
            estimate = int(statement.estimated_cct[position.day].scaleb(PRICE_DECIMALS))
            amount_eur = cct.estimate_eur(energy_kwh, estimate)
        yield position.day, amount_eur * with_vat[position.direction]
    for offer in statement.accepted:
        amount_eur = Decimal(0)
        if cct.offer_bears_cct(offer.account, offer.side, offer.injection_portfolio, every_account):
            quarters = offer.minutes // QUARTER_MINUTES
            power_kw = np.full(quarters, int(offer.quantity_mw.scaleb(MW_DECIMALS)))
            spread = np.full(quarters, int((offer.zonal_price - offer.pun).scaleb(PRICE_DECIMALS)))
            amount_eur = cct.cct_eur(offer.side, power_kw, spread)
        yield offer.day, amount_eur * with_vat[offer.side]
    yield from ((each.day, each.amount_eur) for each in statement.adjustments)
