"""CET offers at their gate: the cuts, and financial congruity. DTF 04 PCE, 4.4.1."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from enum import StrEnum
from operator import mul
from typing import NamedTuple

import numpy as np

from guarantees.accounts.rules.accounts import QUARTERS_PER_HOUR, Holding
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import EMPTY, Integers
from markets.common.vocabulary import TradeSide


class Cut(StrEnum):
    MARGIN = "margin"
    POSITION = "position"
    COVER = "cover"


class Offer(NamedTuple):
    """A simple offer has one quantity, a block one for each period from its first."""

    id: int
    portfolio: str
    direction: TradeSide
    minutes: int
    first_period: int
    quantity_kw: Integers
    price_micro_eur: int
    is_block: bool

    @property
    def width(self) -> int:
        return self.minutes // QUARTER_MINUTES

    @property
    def quarters(self) -> slice:
        start = (self.first_period - 1) * self.width
        return slice(start, start + len(self.quantity_kw) * self.width)

    @property
    def merit(self) -> tuple[int, int]:
        """The cheapest sale and the dearest purchase come first, then the earlier offer."""
        return -self.direction.sign * self.price_micro_eur, self.id


class Admission(NamedTuple):
    offer: Offer
    quantity_kw: Integers
    cut: Cut | None

    @property
    def energy_kwh(self) -> Decimal:
        return Decimal(int(self.quantity_kw.sum()) * self.offer.width) / QUARTERS_PER_HOUR


def cut_offers(
    offers: Iterable[Offer],
    net_hours_kw: Integers,
    margins_kw: Mapping[str, Integers],
    step_kw: int = 1,
) -> Iterator[Admission]:
    """One account's offers on one side, against its signed net position.

    The best are served first, so the worst are cut. A block is cut period by period.
    What is left of an offer is a multiple of `step_kw`, the least that MGP takes.
    """
    net_kw = net_hours_kw.repeat(QUARTERS_PER_HOUR)
    used_kw = np.zeros_like(net_kw)
    margins_left_kw = {portfolio: kw.copy() for portfolio, kw in margins_kw.items()}
    for offer in sorted(offers, key=lambda offer: offer.merit):
        margin_left_kw = margins_left_kw.setdefault(offer.portfolio, np.zeros_like(net_kw))
        position_left_kw = np.maximum(net_kw * offer.direction.sign, 0) - used_kw
        within_margin_kw = np.minimum(offer.quantity_kw, _least(margin_left_kw, offer, step_kw))
        admitted_kw = np.minimum(within_margin_kw, _least(position_left_kw, offer, step_kw))
        margin_left_kw[offer.quarters] -= admitted_kw.repeat(offer.width)
        used_kw[offer.quarters] += admitted_kw.repeat(offer.width)
        cut = None
        if (admitted_kw < within_margin_kw).any():
            cut = Cut.POSITION
        elif (admitted_kw < offer.quantity_kw).any():
            cut = Cut.MARGIN
        yield Admission(offer, admitted_kw, cut)


def without_cover(
    admissions: Sequence[Admission], capacity_eur: Decimal, cost_eur_per_kwh: Decimal
) -> dict[int, Decimal]:
    """Case c, by length and then merit: what each rejected offer lacks. It uses no cover."""
    lacking = {}
    left_eur = max(capacity_eur, Decimal(0))
    for each in sorted(
        admissions, key=lambda a: (a.offer.is_block, a.offer.minutes, a.offer.merit)
    ):
        cost_eur = each.energy_kwh * cost_eur_per_kwh
        if cost_eur > left_eur:
            lacking[each.offer.id] = cost_eur - left_eur
        else:
            left_eur -= cost_eur
    return lacking


def accepted_at(offer: Offer, admitted_kw: Integers, zonal_micro_eur: Integers) -> Integers:
    """In an imported MGP: whole if it loses no money at its zone's real prices, or else nothing."""
    prices, powers_kw = zonal_micro_eur[offer.quarters].tolist(), admitted_kw.repeat(offer.width)
    margins = (price - offer.price_micro_eur for price in prices)
    surplus = -offer.direction.sign * sum(map(mul, margins, powers_kw.tolist()))
    return admitted_kw * (surplus >= 0 and EMPTY not in prices)


def cover_position(
    net_hours_kw: Integers, holdings: Iterable[Holding]
) -> Iterator[tuple[Holding, Integers]]:
    """Fills one portfolio's margin after another with an account's net position, by hours."""
    left_kw = net_hours_kw.copy()
    for holding in holdings:
        sign = holding.direction.sign
        margin_kw = holding.margin_kw.reshape(-1, QUARTERS_PER_HOUR).min(axis=1)
        taken_kw = np.clip(left_kw * sign, 0, margin_kw)
        left_kw -= taken_kw * sign
        yield holding, taken_kw


def _least(quarters_kw: Integers, offer: Offer, step_kw: int) -> Integers:
    return quarters_kw[offer.quarters].reshape(-1, offer.width).min(axis=1) // step_kw * step_kw
