"""The kernel's arrays as the scalar reading's rows, and its answer in the same terms."""

from markets.common.quantities import EMPTY, empty_series
from nominations.rules.congruity import Inputs, Origin, Outcome, Units
from tests.nominations.scalar_reading import Checked, GroupKey, Row

Steps = tuple[str, int, int, int, int]


def rows_of(units: Units, inputs: Inputs) -> list[Row]:
    registered_at = inputs.registered_at
    if registered_at is None:
        registered_at = empty_series(*inputs.position_kw.shape)
    series = (inputs.position_kw, inputs.nomination_kw, inputs.min_kw, inputs.max_kw, registered_at)
    texts = (units.code, units.brp, units.zone, units.type, units.side, units.portfolio)
    rows = []
    for at in range(len(units.code)):
        facts = [str(column[at]) for column in texts]
        facts += [bool(units.separate_bsp[at]), int(units.priority[at])]
        cells = zip(*(values[at].tolist() for values in series), strict=True)
        for period, cell in enumerate(cells, start=1):
            rows.append(Row(*facts, period, *(None if v == EMPTY else v for v in cell)))
    return rows


def steps_of_outcome(outcome: Outcome) -> list[Steps]:
    names = {origin.value: origin.name.lower() for origin in Origin}
    steps = (
        outcome.start_kw,
        outcome.within_margins_kw,
        outcome.within_position_kw,
        outcome.final_kw,
    )
    origins = [names[origin] for origin in outcome.origin.ravel().tolist()]
    return list(zip(origins, *(step.ravel().tolist() for step in steps), strict=True))


def steps_of_rows(results: list[Checked]) -> list[Steps]:
    return [(r.origin, r.start, r.within_margins, r.within_position, r.final) for r in results]


def balances_of(outcome: Outcome) -> dict[GroupKey, int]:
    return {
        (*group, period): balance
        for group, series in zip(outcome.groups, outcome.balance_kw.tolist(), strict=True)
        for period, balance in enumerate(series, start=1)
    }
