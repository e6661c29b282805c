"""Imbalance as it was settled. A BRP reads its own, and Terna and staff read everyone's."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet, Sum

from markets.common import clock
from markets.common.actors import Actor
from markets.common.calendar import period_count
from markets.common.quantities import Integers
from markets.common.spans import Span
from markets.common.vocabulary import BALANCING_ONLY_TYPES, GEOGRAPHIC_ZONES
from markets.registry.models import Registration
from nominations.models import CongruityCheck
from settlement.imbalance.models import ImbalancePrices, MeterReadings, PendingDay, UnitImbalance
from settlement.imbalance.queries.inputs import DayPrices
from settlement.imbalance.rules.imbalance import EXEMPT_TYPES, imbalance_of

_SUMMED = ("programme_wh", "metered_wh", "imbalance_wh", "amount_cents", "against_mgp_cents")
_SUMS = {
    **{f"sum_of_{name}": Sum(name) for name in (*_SUMMED, "missing_readings", "missing_prices")},
    "meters": Count("id", filter=Q(is_balance=False)),
    "read": Count("metered_wh", filter=Q(is_balance=False)),
    "uncompared": Count("amount_cents", filter=Q(against_mgp_cents=None)),
}


class Gap(NamedTuple):
    """What a day that is over lacks, so that part of its imbalance has no line in the ledger."""

    day: date
    # Units that lack a reading, and how many quarter-hours they lack in all.
    units: int
    readings: int
    # Quarter-hours without a price, in the macrozone that lacks most.
    prices: int
    # Quarter-hours without a final check.
    programmes: int


class UnitPeriods(NamedTuple):
    """A unit's day by quarter-hours, each empty where it is unknown."""

    row: UnitImbalance
    programme_wh: Integers
    metered_wh: Integers
    imbalance_wh: Integers
    price_micro_eur: Integers
    mgp_price_micro_eur: Integers


def imbalances_of(actor: Actor, span: Span) -> QuerySet[UnitImbalance]:
    rows = UnitImbalance.objects.filter(day__range=span.ends)
    return rows if actor.sees_registry else rows.filter(brp=actor.operator)


def readings_of(actor: Actor, span: Span) -> QuerySet[MeterReadings]:
    rows = MeterReadings.objects.current().filter(day__range=span.ends)
    if actor.sees_registry:
        return rows
    own = Registration.objects.current().filter(
        Q(last_day=None) | Q(last_day__gte=OuterRef("day")),
        first_day__lte=OuterRef("day"),
        unit=OuterRef("unit"),
        brp=actor.operator,
    )
    return rows.filter(Exists(own))


def prices_in(span: Span) -> QuerySet[ImbalancePrices]:
    """They are public."""
    return ImbalancePrices.objects.current().filter(day__range=span.ends)


def with_periods(rows: Iterable[UnitImbalance]) -> Iterator[UnitPeriods]:
    prices_on = cache(DayPrices)
    for row in rows:
        (programme_wh, metered_wh), prices = row.series_wh, prices_on(row.day)
        yield UnitPeriods(
            row,
            programme_wh,
            metered_wh,
            imbalance_of(metered_wh, programme_wh),
            prices.of_imbalance(row.zone),
            prices.of_mgp(row.zone),
        )


def total(rows: QuerySet[UnitImbalance]) -> dict[str, Any]:
    return _summed(rows.aggregate(**_SUMS))


def totals_by(rows: QuerySet[UnitImbalance], *fields: str) -> list[dict[str, Any]]:
    """Each has these fields, and the sums under the names of the rows' own figures."""
    return [_summed(sums) for sums in rows.order_by(*fields).values(*fields).annotate(**_SUMS)]


def _summed(sums: dict[str, Any]) -> dict[str, Any]:
    sums = {name.removeprefix("sum_of_"): value for name, value in sums.items()}
    # A balance unit's 0 is no reading of the units beside it.
    if sums["meters"] and not sums["read"]:
        sums["metered_wh"] = None
    if sums["uncompared"]:
        sums["against_mgp_cents"] = None
    return sums


def pending_days(span: Span) -> list[date]:
    """The days whose figures are about to change, or to come for the first time."""
    has_inputs = Q(Exists(ImbalancePrices.objects.filter(day=OuterRef("day")))) | Q(
        Exists(MeterReadings.objects.filter(day=OuterRef("day")))
    )
    return list(PendingDay.objects.filter(has_inputs, day__range=span.ends).dates("day", "day"))


def gaps(operator: str | None, span: Span) -> list[Gap]:
    """By day, in three queries. With None, for all BRPs together."""
    days = {"day__range": span.ends, "day__lt": clock.today()}
    own = {} if operator is None else {"brp": operator}
    settled = (
        UnitImbalance.objects.filter(**days, **own)
        .values_list("day")
        .annotate(
            units=Count("id", filter=Q(missing_readings__gt=0)),
            readings=Sum("missing_readings"),
            prices=Max("missing_prices"),
            programmes=Max("missing_programmes"),
        )
    )
    found = {row[0]: Gap(*row) for row in settled}

    # A day for which nothing was sent has no rows, and lacks everything.
    checked = CongruityCheck.objects.filter(**days, is_final=True).dates("day", "day")
    if unsettled := [day for day in checked if day not in found]:
        liable = Registration.objects.current().filter(**own, zone__in=GEOGRAPHIC_ZONES)
        liable = liable.exclude(type__in=[*EXEMPT_TYPES, *BALANCING_ONLY_TYPES]).order_by()
        spells = list(liable.values_list("first_day", "last_day").annotate(Count("id")))
        for day in unsettled:
            if units := sum(n for first, last, n in spells if first <= day <= (last or day)):
                found[day] = Gap(day, units, units * period_count(day), period_count(day), 0)
    return sorted(gap for gap in found.values() if any(gap[1:]))
