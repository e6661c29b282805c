"""One unit's grid: for each hour, the figures of the offer that holds."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from markets.balancing.models import OfferKind
from markets.balancing.queries.gates import hours_open_to_offers, only_gate
from markets.balancing.queries.inputs import offers_on
from markets.balancing.queries.offer_checks import Checker
from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.balancing.rules.values import STEP_SCOPES, Market, Notice, Offer, Scope
from markets.balancing.wording import PURPOSES, step_name
from markets.common.actors import Actor
from markets.common.calendar import period_labels
from markets.common.intake.arrival import as_seen
from markets.common.quantities import MW_DECIMALS
from markets.common.vocabulary import Technology, TradeSide
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind

# For an hour without an offer of its own, the first of these that has one.
STAND_INS = {
    OfferKind.MB: (OfferKind.MSD, OfferKind.PREDEFINED),
    OfferKind.MSD: (OfferKind.PREDEFINED,),
    OfferKind.PREDEFINED: (),
}
STAND_IN_LABELS = {OfferKind.MSD: "MSD", OfferKind.PREDEFINED: _("predefined")}


class Figure(NamedTuple):
    """A row of the grid."""

    scope: str
    purpose: str
    label: str
    field: str
    decimals: int

    def of(self, offers: list[Offer]) -> int | None:
        for offer in offers:
            if (offer.scope, offer.purpose) == (self.scope, self.purpose):
                return offer.quantity_kw if self.field == "quantity" else offer.price_cents
        return None


@dataclass
class OfferSheet:
    actor: Actor
    day: date
    market: OfferKind
    unit: UnitOnDay
    now: datetime

    @cached_property
    def times(self) -> list[str]:
        return list(period_labels(self.day, HOUR_MINUTES))

    @cached_property
    def open_hours(self) -> range:
        if not (self.actor.may_trade and self.unit.nominator == self.actor.operator):
            return range(0)
        if self.market == OfferKind.PREDEFINED:
            return range(1, len(self.times) + 1)
        return hours_open_to_offers(market_day(self.day), Market(self.market), self.now)

    @cached_property
    def figures(self) -> list[Figure]:
        scopes = [*STEP_SCOPES[: None if self.market == OfferKind.MB else -1], Scope.AS, Scope.RS]
        steps = [(scope, purpose) for purpose in TradeSide for scope in scopes]
        if self.unit.technology == Technology.THERMAL:
            steps.append((Scope.AC, TradeSide.SELL))
        figures = []
        for scope, purpose in steps:
            step = scope.value, purpose.value, f"{PURPOSES[purpose]} {step_name(scope, purpose)}"
            if scope in STEP_SCOPES:
                figures.append(Figure(*step, "quantity", MW_DECIMALS))
            figures.append(Figure(*step, "price", 2))
        return figures

    def notices(self) -> list[Notice]:
        """What the next session would refuse or correct."""
        if not (self.open_hours and (own := self._offers(self.market))):
            return []
        day = None if self.market == OfferKind.PREDEFINED else self.day
        checker = Checker(self.market, day, [self.unit], self.now)
        refused, corrected = checker.notices(self.unit.code, own)
        return [*refused, *corrected]

    def state(self) -> dict[str, Any]:
        """For `offers.js`."""
        seen = as_seen(self.actor)
        # MSD takes the predefined offers as they are at its gate, and MB inherits those.
        msd_gate = only_gate(market_day(self.day), GateKind.MSD_OFFERS).at
        as_of = msd_gate if msd_gate <= self.now else None
        sources = {"": self._offers(self.market)} | {
            str(STAND_IN_LABELS[kind]): self._offers(kind, as_of) for kind in STAND_INS[self.market]
        }
        hours = range(1, len(self.times) + 1)
        return {"seen": seen.isoformat(), "periods": [self._hour(h, sources) for h in hours]}

    def _hour(self, hour: int, sources: dict[str, tuple[Offer, ...]]) -> dict[str, Any]:
        of_hour = {name: [o for o in each if o.hour == hour] for name, each in sources.items()}
        source = next((name for name, offers in of_hour.items() if offers), "")
        return {
            "values": [figure.of(of_hour[source]) for figure in self.figures],
            "standIn": source,
            "isOpen": hour in self.open_hours,
        }

    def _offers(self, kind: OfferKind, as_of: datetime | None = None) -> tuple[Offer, ...]:
        return offers_on([self.unit], kind, self.day, as_of).get(self.unit.code, ())
