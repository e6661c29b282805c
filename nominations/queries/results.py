"""The results that the checks stored."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from markets.common.actors import Actor
from markets.common.calendar import period_count
from markets.common.fields import still_packed, unpack_alike
from markets.common.keeping import keep, once_per_request
from markets.common.prepared import prepared
from markets.common.quantities import EMPTY, Flags, Integers
from markets.common.revisions import setup_version
from markets.timetable.queries import market_day
from nominations.models import ROSTER_LISTS, CheckResult, CongruityCheck, GroupPlane, Plane, Roster
from nominations.queries.inputs import check_units
from nominations.queries.outcome import Basis, DayOutcome
from nominations.queries.scope import Scope, place_of, scope_of
from nominations.rules.congruity import Group, Inputs, Origin, Outcome
from nominations.rules.groups import NO_GROUP, balance_unit_of_each
from nominations.rules.margins import reduce_to_margins
from nominations.table_check.desk import Desk
from nominations.table_check.result import result_csv


class _Part(NamedTuple):
    """The `CheckResult`s of a BRP and zone that list the same units, with their periods joined."""

    brp: str
    zone: str
    units: list[str]
    group_of: list[int]
    balance_units: list[str]
    # Where in the day the last axis of the values lies.
    columns: Integers
    unit_values: Integers
    group_values: Integers


def checks_of(day: date | None = None) -> QuerySet[CongruityCheck]:
    """That a check ran is public, so this read takes no actor."""
    checks = CongruityCheck.objects.all()
    return checks.filter(day=day) if day else checks


def checks_on(day: date) -> list[CongruityCheck]:
    return list(
        keep((checks_on, day), lambda: _check_ids(day), lambda: _checks(day), _checks_bytes)
    )


def stored_outcome(
    actor: Actor, day: date, brp: str = "", check: CongruityCheck | None = None
) -> DayOutcome:
    """One check's results; or each period's final ones, else its latest preliminary ones."""
    return keep(
        (stored_outcome, actor.operator, actor.is_staff, day, brp, check and check.pk),
        lambda: (setup_version(), _check_ids(day)),
        lambda: _stored_outcome(actor, day, brp, check),
        lambda outcome: outcome.size_bytes,
    )


def _stored_outcome(actor: Actor, day: date, brp: str, check: CongruityCheck | None) -> DayOutcome:
    timetable, scope = market_day(day), scope_of(actor, day, brp)
    count = period_count(day, timetable.rules.nominations.minutes)
    check_of = _check_by_period([check] if check else checks_on(day))

    values = np.zeros((len(Plane), len(scope.units), count), dtype=np.int64)
    checked = np.zeros(values.shape[1:], dtype=np.bool_)
    groups: dict[Group, Integers] = {}
    group_by_row: dict[int, Group] = {}
    row_of = {place_of(unit): row for row, unit in enumerate(scope.units)}
    by_zone = timetable.rules.nominations.group_by == "zone" and check is None
    named = balance_unit_of_each(check_units(scope.units, timetable.rules)) if by_zone else []
    for part in _parts(scope, check_of):
        listed = np.array([row_of.get((part.brp, part.zone, code), -1) for code in part.units])
        rows, shown = listed[listed >= 0], np.flatnonzero(listed >= 0)
        cells = (rows[:, None], part.columns)
        values[:, *cells] = part.unit_values[:, shown]
        checked[cells] = True
        if part.brp not in scope.whole_brps:
            continue
        names = _as_named_now(part, rows, shown, named) if by_zone else part.balance_units
        own = [Group(part.brp, part.zone, name) for name in names]
        for place, group in enumerate(own):
            if group not in groups:
                groups[group] = np.zeros((len(GroupPlane), count), dtype=np.int64)
            groups[group][:, part.columns] = part.group_values[:, place]
        for row, place in zip(rows.tolist(), shown.tolist(), strict=True):
            if row not in group_by_row and part.group_of[place] != NO_GROUP:
                group_by_row[row] = own[part.group_of[place]]

    return DayOutcome(
        timetable=timetable,
        units=scope.units,
        inputs=_inputs(values, checked),
        outcome=_outcome(values, groups, group_by_row),
        checked=checked,
        basis=[_basis(check_of.get(period)) for period in range(1, count + 1)],
        margins_alone=np.zeros(len(scope.units), dtype=np.bool_),
    )


def outcome_csv(day: DayOutcome) -> bytes:
    """Just as `congrua check_nominations` prints it."""
    periods = np.arange(1, len(day.basis) + 1)
    units = check_units(day.units, day.timetable.rules)
    desk = Desk(units, day.inputs, periods, day.checked.astype(np.int64))
    return result_csv(desk, day.outcome, day.rules)


def _as_named_now(part: _Part, rows: Integers, shown: Integers, named: list[str]) -> list[str]:
    """Terna may name another balance unit after a preliminary check. Its group stays the same."""
    members = zip(rows.tolist(), shown.tolist(), strict=True)
    now = {part.group_of[place]: named[row] for row, place in members}
    in_use = set(now.values())
    return [
        name if name in in_use else now.get(group, name)
        for group, name in enumerate(part.balance_units)
    ]


def _check_by_period(checks: list[CongruityCheck]) -> dict[int, CongruityCheck]:
    by_rank = sorted(checks, key=lambda check: (check.is_final, check.at, check.pk))
    return {period: check for check in by_rank for period in check.periods}


def _basis(check: CongruityCheck | None) -> Basis | None:
    if check is None:
        return None
    return Basis.FINAL if check.is_final else Basis.PRELIMINARY


def _parts(scope: Scope, check_of: dict[int, CongruityCheck]) -> Iterator[_Part]:
    """Nearly every check of a day has the same rosters, so each is read only once."""
    checks = {check.pk: check for check in check_of.values()}
    # By the check, if it is of several periods. Those of one are unpacked together.
    alike: dict[tuple[Any, ...], list[tuple[int, bytes, bytes]]] = defaultdict(list)
    for pk, unit_values, group_values, *heading in _results(list(checks), scope.brps):
        several = pk if len(checks[pk].periods) > 1 else 0
        alike[several, *heading].append((checks[pk].periods[0] - 1, unit_values, group_values))
    rosters = {pk: lists for pk, *lists in _rosters({roster for *_, roster in alike})}
    for (several, brp, zone, roster), pieces in alike.items():
        firsts, *packed = zip(*pieces, strict=True)
        values = [np.moveaxis(unpack_alike(each), 0, -1) for each in packed]
        if several:
            periods = checks[several].periods
            taken = np.flatnonzero([check_of[period].pk == several for period in periods])
            columns, values = np.array(periods)[taken] - 1, [each[..., taken, 0] for each in values]
        else:
            columns, values = np.array(firsts), [each[..., 0, :] for each in values]
        yield _Part._make((brp, zone, *rosters[roster], columns, *values))


@once_per_request
@prepared
def _check_ids(day: date) -> QuerySet:
    """Checks and their results are insert-only, so this is their version."""
    return checks_of(day).order_by("pk").values_list("pk")


@prepared
def _checks(day: date) -> QuerySet[CongruityCheck]:
    return checks_of(day)


def _checks_bytes(checks: list[CongruityCheck]) -> int:
    return 2_000 * len(checks)


@prepared
def _results(checks: Collection[int], brps: Collection[str]) -> QuerySet:
    packed = map(still_packed, ("unit_values", "group_values"))
    results = CheckResult._base_manager.filter(congruity_check__in=checks, brp__in=brps)
    return results.order_by("congruity_check").values_list(
        "congruity_check", *packed, "brp", "zone", "roster"
    )


@prepared
def _rosters(ids: Collection[int]) -> QuerySet:
    return Roster.objects.filter(pk__in=ids).values_list("pk", *ROSTER_LISTS)


def _inputs(values: Integers, checked: Flags) -> Inputs:
    explicit = checked & (values[Plane.ORIGIN] == Origin.EXPLICIT)
    return Inputs(
        position_kw=values[Plane.POSITION],
        nomination_kw=np.where(explicit, values[Plane.START], EMPTY),
        min_kw=values[Plane.MIN],
        max_kw=values[Plane.MAX],
    )


def _outcome(
    values: Integers, by_group: dict[Group, Integers], group_by_row: dict[int, Group]
) -> Outcome:
    _, units, periods = values.shape
    groups = sorted(by_group)
    index: dict[Group | None, int] = {group: place for place, group in enumerate(groups)}
    group_values = np.array([by_group[group] for group in groups], dtype=np.int64)
    group_values = group_values.reshape(len(groups), len(GroupPlane), periods)
    origin, start_kw = values[Plane.ORIGIN], values[Plane.START]
    reduced_kw = reduce_to_margins(start_kw, values[Plane.MIN], values[Plane.MAX])
    return Outcome(
        origin=origin,
        start_kw=start_kw,
        within_margins_kw=np.where(origin == Origin.POSITION, start_kw, reduced_kw),
        within_position_kw=values[Plane.WITHIN_POSITION],
        final_kw=values[Plane.FINAL],
        group_of=np.array(
            [index.get(group_by_row.get(row), NO_GROUP) for row in range(units)], dtype=np.int64
        ),
        groups=groups,
        net_sale_kw=group_values[:, GroupPlane.NET_SALE],
        balance_kw=group_values[:, GroupPlane.BALANCE],
    )
