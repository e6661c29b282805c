"""The timetable's jobs: the preliminary checks, and the final one at each period's gate."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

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
from nominations.rules.congruity import Inputs, Outcome, check
from nominations.rules.groups import NO_GROUP
from nominations.services.notices import news_by_operator, post_check_notices
from nominations.services.rosters import Result, store_results


def run_check(run: Run, gate: Gate) -> Commit:
    """A period's own gate makes its check final. Any other covers the periods still open."""
    timetable, periods, units = _scope(gate)
    if not units or not periods:
        return lambda: {"units": len(units), "periods": len(periods)}
    inputs, outcome = _checked(timetable, units, gate, periods)

    is_final = gate.kind == GateKind.NOMINATIONS
    header = CongruityCheck(run=run, day=run.day, at=run.due_at, is_final=is_final, periods=periods)
    results = list(_results(units, inputs, outcome))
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
    timetable, periods, units = _scope(gate)
    results = (
        _results(units, *_checked(timetable, units, gate, periods)) if units and periods else ()
    )
    expected = {(result.brp, result.zone): result for result in results}
    rows = CheckResult.objects.filter(congruity_check__run=run)
    stored = {(row[0], row[1]): row for row in rows.values_list(*Result._fields)}
    for brp, zone in sorted(expected.keys() | stored.keys()):
        ours, theirs = expected.get((brp, zone)), stored.get((brp, zone))
        if not (ours and theirs and _are_equal(ours, theirs)):
            yield f"the result of {brp} in {zone} is not what its inputs give"
    if CongruityCheck.objects.filter(run=run).exclude(periods=periods, at=gate.at).exists():
        yield "the check names other periods, or another gate"


def _are_equal(ours: Iterable[Any], theirs: Iterable[Any]) -> bool:
    return all(np.array_equal(*pair) for pair in zip(ours, theirs, strict=True))


def _scope(gate: Gate) -> tuple[MarketDay, list[int], list[UnitOnDay]]:
    timetable = market_day(gate.day, gate.at)
    still_open = [g for g in timetable.of_kind(GateKind.NOMINATIONS) if g.at > gate.at]
    gates = [gate] if gate.kind == GateKind.NOMINATIONS else still_open
    return timetable, [g.period for g in gates if g.period], all_units(gate.day, gate.at)


def _checked(
    timetable: MarketDay, units: Sequence[UnitOnDay], gate: Gate, periods: Sequence[int]
) -> tuple[Inputs, Outcome]:
    inputs = check_inputs(timetable, units, gate.at, periods)
    return inputs, check(check_units(units, timetable.rules), inputs, timetable.rules.nominations)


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
