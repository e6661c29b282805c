"""The units of a flow day, with their portfolios, titles and limits.

UVAZ and UVAN units are in no portfolio, so that only `registered_units_of` and `units_of_types`
list them.
"""

import json
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from typing import Any, TypeVar

import numpy as np
from django.db import connection
from django.db.models import Model, Q, QuerySet
from django.db.models.expressions import RawSQL

from markets.common import clock
from markets.common.actors import Actor
from markets.common.calendar import ONE_DAY, QUARTER_MINUTES, period_count
from markets.common.fields import stack_packed, still_packed
from markets.common.keeping import kept
from markets.common.prepared import prepared
from markets.common.quantities import Integers
from markets.common.revisions import setup_version
from markets.common.series import MAX_DAYS
from markets.common.vocabulary import BALANCING_ONLY_TYPES
from markets.registry.models import Aggregation, Delegation, Margins, Registration, Unit
from markets.registry.rules.margins import Bound, effective_limits, tightest
from markets.registry.rules.titles import Titles, UnitData, UnitOnDay
from markets.timetable.queries import rulebook_on

Row = TypeVar("Row", bound=Model)

# Beyond this many codes it is faster to read the whole day than to name them.
FEW_CODES = 2_000
_PREPARED_SINGLY = 100
_UNIT_BYTES = 700
_DELEGATION_BYTES = 300

_kept_units = kept(setup_version, lambda units: _UNIT_BYTES * len(units))


def titles_on(day: date, as_of: datetime | None = None) -> Titles:
    return _titles(day, as_of)


@kept(setup_version, lambda titles: _DELEGATION_BYTES * len(titles.delegates))
def _titles(day: date, as_of: datetime | None) -> Titles:
    aggregated = dict(_switches(day, as_of))
    return Titles(
        uses_named_portfolios=rulebook_on(day, as_of).rules.nominations.group_by == "portfolio",
        aggregated_types={unit_type for unit_type, is_on in aggregated.items() if is_on},
        delegates={(brp, portfolio): to for brp, portfolio, to in _delegations(day, as_of)},
    )


def all_units(day: date, as_of: datetime | None = None) -> list[UnitOnDay]:
    """For runs and services. Sorted by code."""
    return list(_all_units(day, as_of))


def units_of(actor: Actor, day: date) -> list[UnitOnDay]:
    """Those of which the actor's operator is BRP, BSP or delegate; all for Terna and staff."""
    if actor.sees_registry:
        return all_units(day)
    return units_concerning(actor.operator, day)


def registered_units_of(actor: Actor, day: date) -> list[UnitOnDay]:
    """`units_of`, and those that offer on MSD alone, which nobody holds or nominates."""
    others = (
        unit._replace(portfolio_kind="", holder="", nominator="")
        for unit in units_of_types(BALANCING_ONLY_TYPES, day)
        if actor.sees_registry or unit.concerns(actor.operator)
    )
    return sorted([*units_of(actor, day), *others])


def codes_meant(
    actor: Actor, column: str, codes: Collection[str], days: Collection[date]
) -> set[str]:
    """The units' or portfolios' codes that the actor may see, if some of these are no unit's."""
    registered = narrowed(Unit.objects.all(), "code", list(codes)).values_list("code", flat=True)
    if set(codes) <= set(registered):
        return set()
    days = sorted(days)[:MAX_DAYS] or [clock.today() + ONE_DAY]
    units = (unit for day in days for unit in units_of(actor, day))
    return {unit.portfolio if column == "portfolio" else unit.code for unit in units}


def units_concerning(operator: str, day: date) -> list[UnitOnDay]:
    return list(_units_concerning(operator, day))


def units_concerning_any(operators: Collection[str] | None, day: date) -> list[UnitOnDay]:
    """With `None`, all the units. Sorted by code."""
    if operators is None:
        return all_units(day)
    return sorted({unit for operator in operators for unit in units_concerning(operator, day)})


def units_of_brps(brps: Collection[str], day: date) -> list[UnitOnDay]:
    """Sorted by code. It holds whole portfolios and whole groups."""
    return list(_units_of_brps(frozenset(brps), day)) if brps else []


def units_in_portfolios(
    codes: Collection[str], day: date, as_of: datetime | None = None
) -> list[UnitOnDay]:
    """Sorted by code. An aggregated portfolio's code starts with its BRP's."""
    if len(codes) <= FEW_CODES:
        brps = {code.partition(":")[0] for code in codes if ":" in code}
        candidates = _placed(_named_or_of(codes, brps, day, as_of), titles_on(day, as_of))
    else:
        candidates = all_units(day, as_of)
    return [unit for unit in candidates if unit.portfolio in codes]


def units_of_types(
    types: Collection[str], day: date, as_of: datetime | None = None
) -> list[UnitOnDay]:
    rows = _facts(registrations_on(day, as_of).filter(type__in=types))
    return _placed(rows, titles_on(day, as_of))


def unit_labels(units: Sequence[UnitOnDay]) -> dict[str, dict[str, str]]:
    named = narrowed(Unit.objects.all(), "code", [unit.code for unit in units])
    rows = named.values_list("code", "name", "eic")
    return {code: {"name": name, "eic": eic} for code, name, eic in rows}


def registrations_on(day: date, as_of: datetime | None = None) -> QuerySet[Registration]:
    return Registration.objects.as_of(as_of).filter(
        Q(last_day=None) | Q(last_day__gte=day), first_day__lte=day
    )


def in_portfolios_on(day: date, as_of: datetime | None = None) -> QuerySet[Registration]:
    return registrations_on(day, as_of).exclude(type__in=sorted(BALANCING_ONLY_TYPES))


def sent_bounds(day: date, codes: Sequence[str], as_of: datetime | None = None) -> Integers:
    """Units by `Bound` by quarter-hours, empty where nothing was sent."""
    return stack_packed(codes, _bounds(day, if_few(codes), as_of), len(Bound), period_count(day))


def limits_of(
    day: date,
    units: Sequence[UnitOnDay],
    as_of: datetime | None = None,
    minutes: int = QUARTER_MINUTES,
) -> tuple[Integers, Integers]:
    """The signed `min` and `max` in kW, by units and periods of this length."""
    min_kw, max_kw = effective_limits(
        sent_bounds(day, [unit.code for unit in units], as_of),
        np.array([unit.min_kw for unit in units], dtype=np.int64),
        np.array([unit.max_kw for unit in units], dtype=np.int64),
    )
    return tightest(min_kw, max_kw, minutes // QUARTER_MINUTES)


def narrowed(rows: QuerySet[Row], field: str, codes: Sequence[str]) -> QuerySet[Row]:
    """The rows of these codes, and perhaps others."""
    return (
        rows.filter(**{f"{field}__in": _as_one_value(codes)}) if len(codes) <= FEW_CODES else rows
    )


def if_few(codes: Sequence[str]) -> Sequence[str] | None:
    """`narrowed`, for a `prepared` query, which gives this to `among`."""
    return codes if len(codes) <= FEW_CODES else None


def among(field: str, codes: Sequence[str] | None) -> Q:
    return Q() if codes is None else Q(**{f"{field}__in": codes})


def _as_one_value(codes: Sequence[str]) -> Sequence[str] | RawSQL:
    """The ORM takes longer to prepare hundreds of values than their query takes to run."""
    if len(codes) <= _PREPARED_SINGLY:
        return codes
    if connection.vendor == "postgresql":
        return RawSQL("SELECT unnest(%s::text[])", [list(codes)])
    return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(list(codes))])


@_kept_units
def _all_units(day: date, as_of: datetime | None) -> list[UnitOnDay]:
    return _placed(_facts(in_portfolios_on(day, as_of)), titles_on(day, as_of))


@_kept_units
def _units_concerning(operator: str, day: date) -> list[UnitOnDay]:
    titles = titles_on(day)
    brps = {brp for (brp, _), delegate in titles.delegates.items() if delegate == operator}
    candidates = _placed(_of_operators([operator, *brps], operator, day), titles)
    return [unit for unit in candidates if unit.concerns(operator)]


@_kept_units
def _units_of_brps(brps: frozenset[str], day: date) -> list[UnitOnDay]:
    return _placed(_of_operators(brps, None, day), titles_on(day))


@prepared
def _of_operators(brps: Collection[str], bsp: str | None, day: date) -> QuerySet:
    served = Q() if bsp is None else Q(bsp=bsp)
    return _facts(in_portfolios_on(day).filter(Q(brp__in=brps) | served))


@prepared
def _named_or_of(
    codes: Collection[str], brps: Collection[str], day: date, as_of: datetime | None
) -> QuerySet:
    named = Q(unit__in=codes) | Q(named_portfolio__in=codes)
    return _facts(in_portfolios_on(day, as_of).filter(named | Q(brp__in=brps)))


@prepared
def _bounds(day: date, codes: Sequence[str] | None, as_of: datetime | None) -> QuerySet:
    rows = Margins.objects.as_of(as_of).filter(among("unit", codes), day=day)
    return rows.values_list("unit", still_packed("bounds_kw"))


@prepared
def _switches(day: date, as_of: datetime | None) -> QuerySet:
    return Aggregation.objects.as_of(as_of).filter(first_day__lte=day).values_list("type", "is_on")


@prepared
def _delegations(day: date, as_of: datetime | None) -> QuerySet:
    return Delegation.objects.in_force_on(day, as_of).values_list("brp", "portfolio", "delegate")


def _facts(registrations: QuerySet[Registration]) -> QuerySet:
    return registrations.order_by().values_list("unit", *UnitData._fields)


def _placed(rows: Iterable[Sequence[Any]], titles: Titles) -> list[UnitOnDay]:
    return sorted(titles.place(row[0], UnitData._make(row[1:])) for row in rows)
