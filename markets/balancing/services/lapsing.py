"""Withdraws offers whose BSP may no longer make them. Those past their gate stay binding."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime

from markets.balancing.models import Offers
from markets.balancing.queries.gates import hours_open_to_offers
from markets.balancing.queries.inputs import balancing_units
from markets.balancing.rules.values import Market
from markets.common.calendar import flow_day
from markets.common.outbox import post_notices
from markets.registry.reactions import Concerned
from markets.timetable.queries import market_day


def withdraw_balancing_offers(operator: str, at: datetime) -> None:
    """On a suspension."""
    standing = Offers.objects.current().filter(bsp=operator).exclude(day__lt=flow_day(at))
    _withdraw(list(standing), at, "suspension")


def lapse_balancing_offers(from_day: date, at: datetime, operators: Concerned = None) -> None:
    """On a change of title. A predefined offer stays, since it counts only on its BSP's days."""
    standing = Offers.objects.current().filter(day__gte=from_day)
    if operators is not None:
        standing = standing.filter(bsp__in=operators)
    lapsed: list[Offers] = []
    for day in standing.dates("day", "day"):
        bsps = {code: unit.nominator for code, unit in balancing_units(day).items()}
        lapsed += (row for row in standing.filter(day=day) if bsps.get(row.unit_id) != row.bsp_id)
    _withdraw(lapsed, at, "title")


def _withdraw(rows: Iterable[Offers], at: datetime, cause: str) -> None:
    units_of = defaultdict(set)
    for row in rows:
        kept = ()
        if row.day:
            open_hours = hours_open_to_offers(market_day(row.day), Market(row.market), at)
            kept = tuple(offer for offer in row.offers if offer.hour not in open_hours)
        if kept == row.offers:
            continue
        units_of[row.bsp_id].add(row.unit_id)
        Offers.objects.supersede([row.pk], at)
        if kept:
            row.pk, row.offers, row.received_at = None, kept, at
            row.save()
    facts = {
        bsp: {"day": flow_day(at).isoformat(), "cause": cause, "units": sorted(units)}
        for bsp, units in units_of.items()
    }
    post_notices("balancing/lapsed", f"{cause} {at.isoformat()}", facts, at)
