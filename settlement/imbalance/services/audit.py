"""Holds a day's imbalance, and its lines in the ledger, against what they rest on."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from markets.ledger.audit import misposted
from settlement.imbalance.models import PendingDay, UnitImbalance
from settlement.imbalance.queries.inputs import zone_days
from settlement.imbalance.services.settling import ROW_FIELDS, SOURCE, amounts_of, brps_on, rows_of


def audit_day(day: date) -> Iterator[str]:
    found = list(_differences(day))
    if found and PendingDay.objects.filter(day=day).exists():
        yield "an input has changed, and the day still waits to be settled again"
    yield from found


def _differences(day: date) -> Iterator[str]:
    zones = list(zone_days(day, list(brps_on(day))))
    stored = UnitImbalance.objects.filter(day=day).values_list(*ROW_FIELDS)
    differing = set(map(_comparable, rows_of(zones))) ^ set(map(_comparable, stored))
    for brp, zone, unit in sorted({row[:3] for row in differing}):
        yield f"the imbalance of {unit} of {brp} in {zone} is not what its inputs give"
    yield from misposted(day, SOURCE, amounts_of(zones))


def _comparable(row: tuple[Any, ...]) -> tuple[Any, ...]:
    return *row[:-1], row[-1].tobytes()
