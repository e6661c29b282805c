"""The check alone, on values in memory."""

from collections.abc import Iterator

from benchmarks.italy import UNITS, invent_day
from benchmarks.measuring import Cost, Result, best_seconds, cost_of_call, growth, speed_up
from markets.timetable.rules.rulebooks import TIDE
from nominations.rules.congruity import check
from tests.nominations.rows import balances_of, rows_of, steps_of_outcome, steps_of_rows
from tests.nominations.scalar_reading import check_rows

RULES = TIDE.nominations


def run() -> Iterator[Result]:
    tenth, italy, tenfold = (_kernel_cost(count) for count in (UNITS // 10, UNITS, UNITS * 10))
    yield speed_up("The kernel", italy.seconds, "the scalar reading", _scalar_seconds(), times=30)
    yield growth(f"The kernel, {UNITS // 10:,} to {UNITS:,} units", tenth, italy)
    yield growth(f"The kernel, {UNITS:,} to {UNITS * 10:,} units", italy, tenfold)


def _kernel_cost(unit_count: int) -> Cost:
    day = invent_day(unit_count)
    # Every size's run does the same work, since the best of short runs is luckier than of long.
    calls = UNITS * 10 // unit_count
    return cost_of_call(lambda: check(day.units, day.inputs, RULES), repeats=9, calls=calls)


def _scalar_seconds() -> float:
    day = invent_day()
    rows = rows_of(day.units, day.inputs)
    seconds = best_seconds(lambda: check_rows(rows, RULES), repeats=3)
    results, balances = check_rows(rows, RULES)
    outcome = check(day.units, day.inputs, RULES)
    if (steps_of_rows(results), balances) != (steps_of_outcome(outcome), balances_of(outcome)):
        raise SystemExit("The kernel and the scalar reading disagree.")
    return seconds
