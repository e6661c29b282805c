"""What a day's imbalance rests on. These are for services, and take no actor."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import BinaryField, ExpressionWrapper, F

from markets.balancing.models import UnitStatement
from markets.balancing.rules.movement import moved_wh
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.fields import unpack_alike
from markets.common.quantities import EMPTY, Integers, empty_series
from markets.common.vocabulary import BALANCING_ONLY_TYPES, GEOGRAPHIC_ZONES
from markets.positions.prices import prices_of
from markets.registry.queries.fleet import narrowed, units_of_brps, units_of_types
from markets.timetable.queries import nomination_minutes
from nominations.models import CheckResult, CongruityCheck, GroupPlane, Plane, Roster
from settlement.imbalance.models import ImbalancePrices, MeterReadings
from settlement.imbalance.rules.imbalance import has_imbalance, macrozone_of, programme_of

# A BRP and a zone.
Place = tuple[str, str]


class ZoneDay(NamedTuple):
    """One BRP in one zone. The energies are units by quarter-hours."""

    brp: str
    zone: str
    units: list[str]
    is_balance: list[bool]
    is_invented: list[bool]
    programme_wh: Integers
    metered_wh: Integers
    price_micro_eur: Integers
    mgp_price_micro_eur: Integers


class DayPrices:
    """Terna's and MGP's prices in a zone, by quarter-hours. They are public."""

    def __init__(self, day: date) -> None:
        rows = ImbalancePrices.objects.current().filter(day=day)
        self.published = {row.macrozone: row for row in rows}
        self._day_ahead = prices_of(day)
        self._none = empty_series(period_count(day))

    def of_imbalance(self, zone: str) -> Integers:
        row = self.published.get(macrozone_of(zone))
        return row.price_micro_eur if row else self._none

    def of_mgp(self, zone: str) -> Integers:
        return self._day_ahead.get(zone, self._none)

    def are_invented(self, zone: str) -> bool:
        row = self.published.get(macrozone_of(zone))
        return bool(row and row.is_invented)


def zone_days(day: date, brps: Collection[str]) -> Iterator[ZoneDay]:
    """Of those BRPs that have any reading or, once the day has prices, of them all."""
    registered = units_of_brps(brps, day)
    exempt = {unit.code for unit in registered if not has_imbalance(unit.zone, unit.type)}
    units = [unit for unit in registered if unit.code not in exempt]
    codes = [unit.code for unit in units]
    sent = narrowed(MeterReadings.objects.current().filter(day=day), "unit", codes)
    readings = {row[0]: row[1:] for row in sent.values_list("unit", "energy_wh", "is_invented")}
    prices = DayPrices(day)
    if not prices.published:
        brps = {unit.brp for unit in units if unit.code in readings}

    nothing = empty_series(period_count(day))
    final_kw, balance_kw = _final_values(day, brps)
    for unit in units:
        if unit.brp in brps:
            final_kw[unit.brp, unit.zone].setdefault(unit.code, nothing)
    # The members of a UVAZ or UVAN have their own meters, so it has none, like a balance unit.
    aggregates = [
        unit
        for unit in units_of_types(BALANCING_ONLY_TYPES, day)
        if unit.brp in brps and has_imbalance(unit.zone, unit.type)
    ]
    moved = _moved_wh(day, [*codes, *(unit.code for unit in aggregates)])
    unmetered: dict[Place, dict[str, Integers]] = defaultdict(dict)
    for unit in aggregates:
        if np.any(moved.get(unit.code, 0)):
            unmetered[unit.brp, unit.zone][unit.code] = np.zeros_like(nothing)
            final_kw.setdefault((unit.brp, unit.zone), {})
    for (brp, zone), of_unit in sorted(final_kw.items()):
        of_balance = {
            name: kw for name, kw in balance_kw[brp, zone].items() if kw[kw != EMPTY].any()
        } | unmetered[brp, zone]
        if not (names := sorted({*of_unit, *of_balance} - exempt)):
            continue
        programmes, metered, invented = [], [], []
        for name in names:
            own_kw, extra_kw = of_unit.get(name), of_balance.get(name)
            programmes.append(programme_of(_together(own_kw, extra_kw), moved.get(name, 0)))
            unread = nothing if name in of_unit else np.zeros_like(nothing)
            energy_wh, is_invented = readings.get(name, (unread, False))
            metered.append(energy_wh)
            invented.append(is_invented or prices.are_invented(zone))
        yield ZoneDay(
            brp,
            zone,
            names,
            [name not in of_unit for name in names],
            invented,
            np.array(programmes),
            np.array(metered),
            prices.of_imbalance(zone),
            prices.of_mgp(zone),
        )


def _together(*given: Integers | None) -> Integers:
    """A balance unit that is a registered unit has both its own value and the balance."""
    first, *others = (series for series in given if series is not None)
    for other in others:
        first = np.where(first == EMPTY, other, first + np.where(other == EMPTY, 0, other))
    return first


def _final_values(
    day: date, brps: Collection[str]
) -> tuple[dict[Place, dict[str, Integers]], dict[Place, dict[str, Integers]]]:
    """The units' final nominations, and the balance nominations: kW by code and quarter-hours."""
    units: dict[Place, dict[str, Integers]] = defaultdict(dict)
    balances: dict[Place, dict[str, Integers]] = defaultdict(dict)
    finals = CongruityCheck.objects.filter(day=day, is_final=True).order_by("at", "id")
    if not brps or not (checks := dict(finals.values_list("id", "periods"))):
        return units, balances
    latest = {period: check for check, periods in checks.items() for period in periods}
    width = nomination_minutes(day) // QUARTER_MINUTES
    periods = period_count(day) // width

    # A final check covers one period, and a day's checks nearly always list the same units. So
    # the many small results of one roster are unpacked together.
    period_of = {check: period for period, check in latest.items()}
    results = CheckResult.objects.filter(
        congruity_check__in=period_of, brp__in=brps, zone__in=GEOGRAPHIC_ZONES
    )
    packed = (ExpressionWrapper(F(name), BinaryField()) for name in ("unit_values", "group_values"))
    alike = defaultdict(list)
    for row in results.values_list("brp", "zone", "roster", "congruity_check", *packed):
        alike[row[:3]].append(row[3:])

    rosters = Roster.objects.in_bulk({roster for _, _, roster in alike})
    for (brp, zone, roster), rows in alike.items():
        own_checks, unit_values, group_values = zip(*rows, strict=True)
        columns = [period_of[check] - 1 for check in own_checks]
        for found, codes, values, plane in (
            (units, rosters[roster].units, unit_values, Plane.FINAL),
            (balances, rosters[roster].balance_units, group_values, GroupPlane.BALANCE),
        ):
            values_kw, of_place = empty_series(len(codes), periods), found[brp, zone]
            values_kw[:, columns] = unpack_alike(values)[:, plane, :, 0].T
            for code, series_kw in zip(codes, values_kw.repeat(width, axis=1), strict=True):
                of_place[code] = _together(of_place.get(code), series_kw)
    return units, balances


def _moved_wh(day: date, codes: list[str]) -> dict[str, Integers]:
    rows = narrowed(UnitStatement.objects.current().filter(day=day), "unit", codes)
    quarters = period_count(day)
    return {
        statement.unit: moved_wh(statement, quarters)
        for statement in rows.values_list("statement", flat=True)
    }
