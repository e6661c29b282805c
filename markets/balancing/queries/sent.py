"""What stands of the inputs, row by row as their tables have them, scoped to the actor."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from markets.balancing.models import (
    Needs,
    OfferKind,
    Offers,
    SecondaryUse,
    TechnicalData,
    TernaResult,
)
from markets.balancing.queries.inputs import balancing_units, offer_rows
from markets.balancing.rules.values import Award, Need, Offer, SecondaryEnergy, Technical
from markets.common.actors import Actor, require
from markets.common.faults import gettext_noop
from markets.registry.queries.fleet import narrowed
from markets.registry.rules.titles import UnitOnDay


class OfferRow(NamedTuple):
    day: date | None
    market: str
    unit: str
    offer: Offer


class TechnicalRow(NamedTuple):
    day: date
    unit: str
    period: int
    technical: Technical
    start_cap_cents: int


class NeedRow(NamedTuple):
    day: date
    market: str
    need: Need


class AwardRow(NamedTuple):
    day: date
    session: str
    award: Award


class SecondaryRow(NamedTuple):
    day: date
    unit: str
    energy: SecondaryEnergy


def require_terna_or_staff(actor: Actor) -> None:
    require(actor.sees_registry, gettext_noop("Only Terna and market staff may do this."))


def units_seen(actor: Actor, day: date) -> dict[str, UnitOnDay]:
    """A BSP's own. Offers and pay are closed to a unit's BRP, where that is another operator."""
    units = balancing_units(day).items()
    return {c: unit for c, unit in units if actor.sees_registry or unit.nominator == actor.operator}


def offers_of(actor: Actor, day: date, market: str = OfferKind.MSD) -> list[OfferRow]:
    rows = offer_rows(market, day).order_by("unit_id")
    return list(offer_lines(rows if actor.sees_registry else rows.filter(bsp=actor.operator)))


def technical_data_of(actor: Actor, day: date) -> list[TechnicalRow]:
    units = units_seen(actor, day)
    rows = narrowed(TechnicalData.objects.current().filter(day=day), "unit", list(units))
    return list(technical_lines(row for row in rows.order_by("unit_id") if row.unit_id in units))


def needs_of(actor: Actor, day: date) -> list[NeedRow]:
    require_terna_or_staff(actor)
    return list(need_lines(Needs.objects.current().filter(day=day).order_by("-market")))


def awards_of(actor: Actor, day: date) -> list[AwardRow]:
    require_terna_or_staff(actor)
    return list(award_lines(TernaResult.objects.current().filter(day=day).order_by("id")))


def secondary_energy_of(actor: Actor, day: date) -> list[SecondaryRow]:
    units = units_seen(actor, day)
    rows = SecondaryUse.objects.current().filter(day=day).order_by("unit_id")
    return list(secondary_lines(row for row in rows if row.unit_id in units))


def offer_lines(rows: Iterable[Offers]) -> Iterator[OfferRow]:
    return (OfferRow(row.day, row.market, row.unit_id, each) for row in rows for each in row.offers)


def technical_lines(rows: Iterable[TechnicalData]) -> Iterator[TechnicalRow]:
    for row in rows:
        for hour, technical in enumerate(row.hours, 1):
            yield TechnicalRow(row.day, row.unit_id, hour, technical, row.start_cap_cents)


def need_lines(rows: Iterable[Needs]) -> Iterator[NeedRow]:
    return (NeedRow(row.day, row.market, need) for row in rows for need in row.needs)


def award_lines(rows: Iterable[TernaResult]) -> Iterator[AwardRow]:
    return (AwardRow(row.day, row.session, award) for row in rows for award in row.awards)


def secondary_lines(rows: Iterable[SecondaryUse]) -> Iterator[SecondaryRow]:
    return (SecondaryRow(row.day, row.unit_id, each) for row in rows for each in row.hours)
