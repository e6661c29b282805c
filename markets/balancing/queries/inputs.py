"""What stood at an instant, for runs and services. Nothing here is scoped to an actor."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import QuerySet

from markets.balancing.models import (
    Needs,
    OfferKind,
    Offers,
    SessionResult,
    TechnicalData,
    UnitResult,
)
from markets.balancing.rules.values import Market, Need, Offer, Unit
from markets.common.vocabulary import BALANCING_TYPES, Technology
from markets.registry.queries.fleet import narrowed, units_of_types
from markets.registry.rules.titles import UnitOnDay


def balancing_units(day: date, as_of: datetime | None = None) -> dict[str, UnitOnDay]:
    """UAS, UVN, UVAZ and UVAN units. Their `nominator` is their BSP."""
    return {unit.code: unit for unit in units_of_types(BALANCING_TYPES, day, as_of)}


def with_technical_data(
    units: Sequence[UnitOnDay], day: date, as_of: datetime | None = None
) -> dict[str, Unit]:
    """Those of the units for which Terna has sent the day's technical data."""
    known = {unit.code: unit for unit in units}
    sent = narrowed(TechnicalData.objects.as_of(as_of).filter(day=day), "unit", list(known))
    rows = sent.order_by("unit_id").values_list("unit", "hours", "start_cap_cents")
    return {
        code: Unit(code, known[code].zone, Technology(known[code].technology), hours, cap_cents)
        for code, hours, cap_cents in rows
        if code in known
    }


def offer_rows(kind: str, day: date, as_of: datetime | None = None) -> QuerySet[Offers]:
    """Predefined offers hold for any day."""
    on = None if kind == OfferKind.PREDEFINED else day
    return Offers.objects.as_of(as_of).filter(market=kind, day=on)


def offers_on(
    units: Sequence[UnitOnDay], kind: str, day: date, as_of: datetime | None = None
) -> dict[str, tuple[Offer, ...]]:
    """By unit. Only those of its BSP on that day count."""
    bsps = {unit.code: unit.nominator for unit in units}
    rows = narrowed(offer_rows(kind, day, as_of), "unit", list(bsps))
    return {
        code: offers
        for code, bsp, offers in rows.values_list("unit", "bsp", "offers")
        if bsps.get(code) == bsp
    }


def needs_on(day: date, market: Market, as_of: datetime | None = None) -> tuple[Need, ...]:
    sent = Needs.objects.as_of(as_of).filter(day=day, market=market).first()
    return sent.needs if sent else ()


def sessions_before(day: date, name: str = "") -> QuerySet[SessionResult]:
    """Those that had run when this one did; all of them, if it is still to come."""
    sessions = SessionResult.objects.filter(day=day)
    own = sessions.filter(name=name).values_list("pk", flat=True).first() if name else None
    return sessions.filter(pk__lt=own) if own else sessions


def latest_results(
    day: date, codes: Sequence[str] | None = None, before: str = ""
) -> dict[str, UnitResult]:
    """Every session keeps all units that take part, so the latest one has each unit's day."""
    latest = sessions_before(day, before).values_list("pk", flat=True).last()
    rows = UnitResult.objects.filter(session=latest).order_by("unit_id")
    if codes is not None:
        rows = narrowed(rows, "unit", codes)
    return {row.unit_id: row for row in rows}
