"""The timetable's jobs: the preliminary checks, and the final one at each period's gate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from markets.common.wiring import wiring
from markets.registry.queries.fleet import all_units
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.jobs import Commit
from markets.timetable.models import Run
from markets.timetable.queries import MarketDay, market_day
from markets.timetable.rules.gates import Gate, GateKind
from nominations.models import CheckResult, CongruityCheck, GroupPlane, Plane
from nominations.queries.inputs import check_inputs, check_units
from nominations.queries.standstill import first_change
from nominations.rules.congruity import Inputs, Outcome, check
from nominations.rules.corrections import Correction
from nominations.rules.groups import NO_GROUP
from nominations.services.notices import news_by_operator, post_check_notices
from nominations.services.rosters import Result, store_results

# By BRP and zone.
Results: TypeAlias = dict[tuple[str, str], Result]
# Units times periods: no series of overdue checks keeps a worker from a new gate for long.
MOST_VALUES_AT_ONCE = 40_000


def run_check(run: Run, gate: Gate) -> Commit:
    """A period's own gate makes its check final. Any other covers the periods still open."""
    timetable, periods, units = _scope(gate)
    if not units or not periods:
        return lambda: {"units": len(units), "periods": len(periods)}
    inputs = check_inputs(timetable, units, gate.at, periods)
    outcome = _outcome(timetable, units, inputs)
    return _storing(run, gate, periods, units, outcome, list(_results(units, inputs, outcome)))


def run_final_checks(runs: Sequence[Run], gates: Sequence[Gate]) -> list[Commit]:
    """Gates between which no input changed have the same inputs, so one check serves them all."""
    first = gates[0]
    changed_at = first_change(first.day, first.at, gates[-1].at)
    timetable, _, units = _scope(first)
    alike = [gate for gate in gates if not changed_at or gate.at < changed_at]
    alike = alike[: MOST_VALUES_AT_ONCE // max(len(units), 1)]
    if len(alike) < 2:
        return [run_check(runs[0], first)]
    if not units:
        return [lambda: {"units": 0, "periods": 1}] * len(alike)
    periods = [gate.period for gate in alike if gate.period]
    inputs = check_inputs(timetable, units, first.at, periods)
    outcome = _outcome(timetable, units, inputs)
    results = list(_results(units, inputs, outcome))
    return [
        _storing(
            run, gate, [period], units, outcome.in_column(at), [r.in_column(at) for r in results]
        )
        for at, (run, gate, period) in enumerate(zip(runs, alike, periods, strict=False))
    ]


def _storing(
    run: Run,
    gate: Gate,
    periods: list[int],
    units: Sequence[UnitOnDay],
    outcome: Outcome,
    results: Sequence[Result],
) -> Commit:
    is_final = gate.kind == GateKind.NOMINATIONS
    header = CongruityCheck(run=run, day=run.day, at=run.due_at, is_final=is_final, periods=periods)
    news = news_by_operator(header, units, outcome)

    def commit() -> dict[str, int]:
        header.save()
        store_results(header, results)
        post_check_notices(header, news)
        for react in wiring().on_programmes if is_final else ():
            react(run.day)
        return {
            "units": len(units),
            "periods": len(periods),
            "changed": int(np.count_nonzero(outcome.final_kw != outcome.start_kw)),
            "balances": int(np.count_nonzero(outcome.balance_kw)),
        }

    return commit


def audit_check(run: Run, gate: Gate) -> Iterator[str]:
    """Each version of the run's check, on its own inputs."""
    stored_versions = CongruityCheck.objects.filter(run=run).order_by("id")
    versions: list[CongruityCheck | None] = [*stored_versions] or [None]
    for version in versions:
        stored = stored_results(version) if version else {}
        correction = version.correction if version else None
        places = differing(computed_results(gate, correction), stored)
        if places and version in versions[:-1]:
            # It may have been corrected for the very reason that it missed an auction's trades.
            places = differing(computed_results(gate, correction, positions_of=stored), stored)
        for brp, zone in places:
            name = "the corrected result" if correction else "the result"
            yield f"{name} of {brp} in {zone} is not what its inputs give"
        periods = _periods(market_day(gate.day, gate.at), gate)
        if version and (version.periods != periods or not (correction or version.at == gate.at)):
            yield "the check names other periods, or another gate"


def computed_results(
    gate: Gate, correction: Correction | None, positions_of: Results | None = None
) -> Results:
    """What the gate's check gives; with `positions_of`, on the positions in those results."""
    timetable, periods, units = _scope(gate)
    if not units or not periods:
        return {}
    inputs = check_inputs(timetable, units, gate.at, periods, correction)
    row_of = {unit.code: row for row, unit in enumerate(units)}
    for result in (positions_of or {}).values():
        rows = [row_of[code] for code in result.units]
        inputs.position_kw[rows] = result.unit_values[Plane.POSITION]
    results = _results(units, inputs, _outcome(timetable, units, inputs))
    return {(result.brp, result.zone): result for result in results}


def stored_results(version: CongruityCheck) -> Results:
    rows = CheckResult.objects.filter(congruity_check=version).values_list(*Result._fields)
    return {(result.brp, result.zone): result for result in map(Result._make, rows)}


def differing(ours: Results, theirs: Results) -> list[tuple[str, str]]:
    return [
        place
        for place in sorted(ours.keys() | theirs.keys())
        if not (place in ours and place in theirs and _are_equal(ours[place], theirs[place]))
    ]


def _are_equal(ours: Iterable[Any], theirs: Iterable[Any]) -> bool:
    return all(np.array_equal(*pair) for pair in zip(ours, theirs, strict=True))


def _scope(gate: Gate) -> tuple[MarketDay, list[int], list[UnitOnDay]]:
    timetable = market_day(gate.day, gate.at)
    return timetable, _periods(timetable, gate), all_units(gate.day, gate.at)


def _periods(timetable: MarketDay, gate: Gate) -> list[int]:
    still_open = [g for g in timetable.of_kind(GateKind.NOMINATIONS) if g.at > gate.at]
    gates = [gate] if gate.kind == GateKind.NOMINATIONS else still_open
    return [g.period for g in gates if g.period]


def _outcome(timetable: MarketDay, units: Sequence[UnitOnDay], inputs: Inputs) -> Outcome:
    return check(check_units(units, timetable.rules), inputs, timetable.rules.nominations)


def _results(units: Sequence[UnitOnDay], inputs: Inputs, outcome: Outcome) -> Iterator[Result]:
    by_unit = {
        Plane.ORIGIN: outcome.origin,
        Plane.POSITION: inputs.position_kw,
        Plane.MIN: inputs.min_kw,
        Plane.MAX: inputs.max_kw,
        Plane.START: outcome.start_kw,
        Plane.WITHIN_POSITION: outcome.within_position_kw,
        Plane.FINAL: outcome.final_kw,
    }
    by_group = {GroupPlane.NET_SALE: outcome.net_sale_kw, GroupPlane.BALANCE: outcome.balance_kw}
    unit_values = np.stack([by_unit[plane] for plane in Plane])
    group_values = np.stack([by_group[plane] for plane in GroupPlane])
    group_of = outcome.group_of.tolist()

    members = defaultdict(list)
    for row, unit in enumerate(units):
        members[unit.brp, unit.zone].append(row)
    for (brp, zone), rows in sorted(members.items()):
        groups = sorted({group_of[row] for row in rows} - {NO_GROUP})
        place = {group: position for position, group in enumerate(groups)}
        yield Result(
            brp=brp,
            zone=zone,
            units=[units[row].code for row in rows],
            group_of=[place.get(group_of[row], NO_GROUP) for row in rows],
            unit_values=unit_values.take(rows, axis=1),
            balance_units=[outcome.groups[group].balance_unit for group in groups],
            group_values=group_values.take(groups, axis=1),
        )
