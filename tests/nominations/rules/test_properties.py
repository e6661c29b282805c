"""Random days under every rulebook, and under parameters that staff could set."""

from dataclasses import astuple

import numpy as np
import pytest
from msgspec.structs import replace

from markets.common.quantities import EMPTY, MAX_KW
from markets.common.vocabulary import Side, UnitType
from markets.timetable.rules.parameters import NominationRules
from markets.timetable.rules.rulebooks import BUILT_IN, TIDE
from nominations.rules.batches import CELLS_PER_BATCH
from nominations.rules.congruity import Inputs, Units, check
from tests.nominations.rows import balances_of, rows_of, steps_of_outcome, steps_of_rows
from tests.nominations.scalar_reading import check_rows

RULES = {name: rulebook.nominations for name, rulebook in BUILT_IN.items()} | {
    "latest-first-in-tiers": replace(TIDE.nominations, within_tier="latest-first"),
    "a-type-named-twice-and-others-never": replace(
        TIDE.nominations,
        order_of_cuts=((UnitType.UVZ,), (UnitType.UAS, UnitType.UVZ)),
        within_tier="priority",
    ),
    "pro-rata-by-portfolio": replace(TIDE.nominations, group_by="portfolio", order_of_cuts=()),
}

Day = tuple[Units, Inputs]


def random_day(seed: int, count: int, periods: int, largest_kw: int, brps: int = 2) -> Day:
    random = np.random.default_rng(seed)
    shape = (count, periods)

    def pick(*choices: str) -> list[str]:
        return random.choice(choices, count).tolist()

    def power(*more: int) -> np.ndarray:
        return random.integers(-largest_kw, largest_kw + 1, (*more, *shape))

    units = Units(
        code=[f"U{number}" for number in random.permutation(count)],
        brp=pick(*(f"B{number}" for number in range(brps))),
        zone=pick("NORD", "NORD", "SUD"),
        type=pick(*UnitType, UnitType.UNAP, UnitType.UAS),
        side=pick(*Side, Side.INJECTION),
        portfolio=pick("P1", "P2"),
        separate_bsp=random.random(count) < 0.3,
        priority=random.integers(1, 4, count),
    )
    registered = random.random(shape) < 0.7
    min_kw, max_kw = np.sort(power(2), axis=0)
    return units, Inputs(
        position_kw=power() * (random.random(shape) < 0.5),
        nomination_kw=np.where(registered, power(), EMPTY),
        min_kw=min_kw,
        max_kw=max_kw,
        registered_at=np.where(registered, random.integers(0, 3, shape), EMPTY),
    )


@pytest.fixture(scope="module")
def days() -> list[Day]:
    """Small values make ties and zeros; the largest make sums whose products pass 64 bits."""
    return [
        random_day(seed, count, 8, largest_kw)
        for seed in range(3)
        for count in (0, 1, 4, 25, 90)
        for largest_kw in (3, 40, 200_000, MAX_KW)
    ]


@pytest.fixture(params=RULES)
def rules(request: pytest.FixtureRequest) -> NominationRules:
    return RULES[request.param]


def assert_agreement(units: Units, inputs: Inputs, rules: NominationRules) -> None:
    outcome = check(units, inputs, rules)
    results, balances = check_rows(rows_of(units, inputs), rules)
    assert steps_of_outcome(outcome) == steps_of_rows(results)
    assert balances_of(outcome) == balances


def test_kernel_agrees_with_the_scalar_reading(days: list[Day], rules: NominationRules) -> None:
    for units, inputs in days:
        assert_agreement(units, inputs, rules)


def test_a_day_of_several_batches_agrees_with_the_scalar_reading() -> None:
    units, inputs = random_day(1, 3 * CELLS_PER_BATCH // 100, 100, 50_000, brps=9)
    assert_agreement(units, inputs, RULES["tide-consultation"])


def test_finals_in_a_group_lie_within_the_margins(days: list[Day], rules: NominationRules) -> None:
    for units, inputs in days:
        outcome = check(units, inputs, rules)
        within = (inputs.min_kw <= outcome.final_kw) & (outcome.final_kw <= inputs.max_kw)
        assert within[outcome.group_of >= 0].all()


def test_finals_plus_balance_equal_the_net_sale(days: list[Day], rules: NominationRules) -> None:
    for units, inputs in days:
        outcome = check(units, inputs, rules)
        for group, balance_kw in enumerate(outcome.balance_kw):
            members = outcome.group_of == group
            sale_kw = (-inputs.position_kw[members].sum(axis=0)).tolist()
            assert (outcome.final_kw[members].sum(axis=0) + balance_kw).tolist() == sale_kw
            assert outcome.net_sale_kw[group].tolist() == sale_kw


def test_row_order_changes_nothing(days: list[Day], rules: NominationRules) -> None:
    for units, inputs in days:
        order = np.random.default_rng(0).permutation(len(units.code))
        shuffled_units = Units(*(np.array(column)[order] for column in astuple(units)))
        plain = check(units, inputs, rules)
        shuffled = check(shuffled_units, inputs.of(order), rules)
        assert shuffled.final_kw.tolist() == plain.final_kw[order].tolist()
        assert balances_of(shuffled) == balances_of(plain)


def test_a_check_leaves_what_was_registered_untouched(rules: NominationRules) -> None:
    units, inputs = random_day(0, 25, 8, 40)
    before = np.array(astuple(inputs))
    check(units, inputs, rules)
    assert np.array_equal(np.array(astuple(inputs)), before)
