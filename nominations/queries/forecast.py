"""What the check would do now to the periods that are still open."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np

from markets.common import revisions
from markets.common.actors import Actor
from markets.common.keeping import keep, once_per_request
from markets.common.quantities import EMPTY, Flags, Integers
from markets.common.series import Cells
from markets.positions.queries import positions_version
from markets.registry.queries.fleet import units_concerning, units_of_brps
from markets.timetable.queries import MarketDay
from markets.timetable.rules.gates import GateKind
from nominations.queries.inputs import check_inputs, check_units, microseconds
from nominations.queries.outcome import Basis, DayOutcome
from nominations.queries.scope import Scope, scope_of
from nominations.rules.congruity import Inputs, Origin, Outcome, check
from nominations.rules.groups import NO_GROUP
from nominations.rules.margins import stretch


def forecast(
    actor: Actor, timetable: MarketDay, now: datetime, brp: str = "", unsent: Cells | None = None
) -> DayOutcome:
    """On what stands registered, with the `unsent` cells laid over it."""

    def foresee() -> DayOutcome:
        scope = scope_of(actor, timetable.day, brp)
        inputs = _inputs(scope, timetable)
        if unsent is not None:
            _lay_over(inputs, scope, unsent, now)
        return _foreseen(scope, timetable, inputs, now)

    if unsent is not None or actor.is_staff:
        return foresee()
    return keep(
        (forecast, actor.operator, timetable.day, brp),
        lambda: forecast_version(actor.operator, timetable, now),
        foresee,
        lambda outcome: outcome.size_bytes,
    )


def forecast_topics(operator: str, day: date) -> tuple[str, ...]:
    """Beside those of `setup_version`. Trades on MI-XBID have none."""
    return revisions.margins_on(day), revisions.results_on(day), revisions.desk_of(operator)


def forecast_version(operator: str, timetable: MarketDay, now: datetime) -> object:
    """Of an operator's forecast, and of its findings with their prices and notes."""
    closed = [gate.at <= now for gate in timetable.of_kind(GateKind.NOMINATIONS)]
    return timetable, closed, _inputs_version(operator, timetable.day)


@once_per_request
def _inputs_version(operator: str, day: date) -> object:
    portfolios = list({unit.portfolio for unit in units_concerning(operator, day)})
    return (
        revisions.setup_version(),
        revisions.version_of(*forecast_topics(operator, day)),
        positions_version(day, portfolios),
    )


def with_nominations(
    day: DayOutcome, values_kw: Integers, sent: Flags, now: datetime
) -> DayOutcome:
    """A forecast again, with these cells nominated anew. It reads nothing."""
    stamps = day.inputs.registered_at
    inputs = replace(
        day.inputs,
        nomination_kw=np.where(sent, values_kw, day.inputs.nomination_kw),
        registered_at=None if stamps is None else np.where(sent, microseconds(now), stamps),
    )
    scope = Scope(day.units, frozenset(group.brp for group in day.outcome.groups))
    return _foreseen(scope, day.timetable, inputs, now)


def _foreseen(scope: Scope, timetable: MarketDay, inputs: Inputs, now: datetime) -> DayOutcome:
    outcome = check(check_units(scope.units, timetable.rules), inputs, timetable.rules.nominations)

    hidden = np.array([unit.brp not in scope.whole_brps for unit in scope.units], dtype=np.bool_)
    margins_alone = hidden & (outcome.origin[:, 0] != Origin.POSITION)
    is_open = np.array([now < gate.at for gate in timetable.of_kind(GateKind.NOMINATIONS)])
    outcome = _without_hidden_groups(
        outcome, inputs, scope, margins_alone, timetable.rules.nominations.stretches_zero
    )
    return DayOutcome(
        timetable=timetable,
        units=scope.units,
        inputs=inputs,
        outcome=replace(outcome, balance_kw=outcome.balance_kw * is_open),
        checked=np.broadcast_to(is_open, inputs.position_kw.shape),
        basis=[Basis.PREVIEW if still_open else None for still_open in is_open],
        margins_alone=margins_alone,
    )


def _inputs(scope: Scope, timetable: MarketDay) -> Inputs:
    """A unit's share of a position depends on its whole portfolio, which a BSP may not see."""
    portfolios = {unit.portfolio for unit in scope.units}
    codes = {unit.code for unit in scope.units}
    unseen = [
        unit
        for unit in units_of_brps(scope.brps - scope.whole_brps, timetable.day)
        if unit.portfolio in portfolios and unit.code not in codes
    ]
    return check_inputs(timetable, [*scope.units, *unseen]).of(np.arange(len(scope.units)))


def _lay_over(inputs: Inputs, scope: Scope, unsent: Cells, now: datetime) -> None:
    row_of = {unit.code: row for row, unit in enumerate(scope.units)}
    rows = np.array([row_of.get(code, -1) for code in unsent.codes], dtype=np.intp)[unsent.at[0]]
    in_scope = rows >= 0
    cells = rows[in_scope], unsent.at[1][in_scope]
    sent_kw = unsent.values("nomination_kw")[in_scope]
    inputs.nomination_kw[cells] = sent_kw
    if inputs.registered_at is not None:
        inputs.registered_at[cells] = np.where(sent_kw == EMPTY, EMPTY, microseconds(now))


def _without_hidden_groups(
    outcome: Outcome, inputs: Inputs, scope: Scope, margins_alone: Flags, stretches_zero: bool
) -> Outcome:
    """A cut to the position, tried with one value after another, would give the group away."""
    kept = [place for place, group in enumerate(outcome.groups) if group.brp in scope.whole_brps]
    index = {place: new_place for new_place, place in enumerate(kept)}
    within_position_kw = np.where(
        margins_alone[:, None], outcome.within_margins_kw, outcome.within_position_kw
    )
    stretched_kw = stretch(within_position_kw, inputs.min_kw, inputs.max_kw, stretches_zero)
    return replace(
        outcome,
        within_position_kw=within_position_kw,
        final_kw=np.where(margins_alone[:, None], stretched_kw, outcome.final_kw),
        group_of=np.array(
            [index.get(place, NO_GROUP) for place in outcome.group_of.tolist()], dtype=np.int64
        ),
        groups=[outcome.groups[place] for place in kept],
        net_sale_kw=outcome.net_sale_kw[kept],
        balance_kw=outcome.balance_kw[kept],
    )
