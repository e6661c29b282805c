"""Findings and the proposal: the worked example, and random days under every rulebook."""

from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np
import pytest

from markets.common.quantities import EMPTY, MAX_KW
from nominations.rules.congruity import Inputs, Origin, Units, check
from nominations.rules.findings import energy_mwh, problems_in
from nominations.rules.proposal import propose
from tests.nominations.rules.test_properties import RULES, random_day

TIDE = RULES["tide"]


def group(*rows, separate=()):
    """One period. A row is a unit's own sale, its nomination, and perhaps its limits, in MW."""
    codes = list("ABCDEF"[: len(rows)])
    same = (["BRP"], ["NORD"], ["UAS"], ["injection"])
    flags = np.array([code in separate for code in codes])
    units = Units(
        codes, *(each * len(rows) for each in same), codes, flags, np.ones(len(rows), int)
    )
    full = [(*row, 0, 1000)[:4] for row in rows]
    sale, nominated, low, high = (
        np.array([[EMPTY if mw is None else mw * 1000] for mw in column])
        for column in zip(*full, strict=True)
    )
    return units, Inputs(-sale, nominated, low, high)


def proposed(units, inputs, keep="", flexible="", rules=TIDE):
    movable = np.array([[code not in keep] for code in units.code])
    eased = np.array([code in flexible for code in units.code])
    return propose(units, inputs, check(units, inputs, rules), movable, eased).ravel().tolist()


def found(units, inputs):
    counted = np.ones(inputs.position_kw.shape, dtype=bool)
    return [
        (p.kind, int(p.signed_kw[0]), [(units.code[r], int(kw[0]), why) for r, kw, why in p.causes])
        for p in problems_in(units, inputs, check(units, inputs, TIDE), counted)
    ]


def sent(inputs, outcome, values_kw):
    changed = values_kw != outcome.start_kw
    return replace(inputs, nomination_kw=np.where(changed, values_kw, inputs.nomination_kw))


def test_an_excess_is_taken_from_its_causes_pro_rata():
    example = group((40, 60), (30, 40), (30, 20))
    causes = [("A", 20_000, "nominated-more"), ("B", 10_000, "nominated-more")]
    assert found(*example) == [("excess", 20_000, causes)]
    assert proposed(*example) == [46_667, 33_333, 20_000]


def test_a_kept_cause_leaves_what_the_others_cannot_give():
    assert proposed(*group((40, 60), (30, 40), (30, 20)), keep="A") == [60_000, 30_000, 20_000]


def test_what_one_cause_cannot_give_within_its_limits_comes_from_the_other():
    assert proposed(*group((40, 60, 55, 100), (30, 50), (30, 10))) == [55_000, 35_000, 10_000]


def test_a_stretch_is_nominated_only_where_it_gets_no_other_unit_cut():
    # With 50 MW nominated on A, the check would cut B, which delivers just what it sold.
    assert proposed(*group((0, 0, 50, 200), (30, 30))) == [0, 30_000]
    assert proposed(*group((0, 0, -200, -50), (-30, -30, -40, 0))) == [0, -30_000]
    assert proposed(*group((0, 0, 50, 200), (80, 80)), flexible="B") == [50_000, 30_000]


def test_only_a_flexible_unit_makes_up_for_another():
    outage = group((50, 50, 0, 20), (30, 30, 0, 100), (10, 10, 0, 100))
    assert proposed(*outage) == [20_000, 30_000, 10_000]
    assert proposed(*outage, flexible="B") == [20_000, 60_000, 10_000]


def test_a_shortfall_gives_each_cause_its_reason():
    units = group((50, 50, 0, 20), (30, 25), (10, None), separate="C")
    assert found(*units) == [
        (
            "shortfall",
            45_000,
            [
                ("A", 30_000, "cut-to-margin"),
                ("C", 10_000, "not-nominated"),
                ("B", 5_000, "nominated-less"),
            ],
        ),
        ("margin", 30_000, [("A", 30_000, "cut-to-margin")]),
    ]


def test_a_stretch_leaves_a_balance_the_other_way():
    assert found(*group((10, 10, 25, 100))) == [
        ("shortfall", -15_000, [("A", 15_000, "stretched")]),
        ("stretch", -15_000, [("A", 15_000, "stretched")]),
    ]


def test_energy_is_rounded_once_to_the_kwh():
    assert energy_mwh(np.array([1, -1, 1001]), 15) == Decimal("0.251")
    assert energy_mwh(np.array([1500]), 60) == Decimal("1.500")


@pytest.fixture(params=RULES)
def cases(request):
    """The rules, and days with the cells that may move and the flexible units."""
    days = []
    for seed, count, largest_kw in product(
        range(3), (0, 1, 4, 25, 90), (3, 40, 200_000, MAX_KW // 100)
    ):
        random = np.random.default_rng(seed)
        units, inputs = random_day(seed, count, 8, largest_kw)
        days.append((units, inputs, random.random((count, 8)) < 0.8, random.random(count) < 0.3))
    return RULES[request.param], days


def test_where_the_limits_allow_the_sale_the_check_then_changes_nothing(cases):
    rules, days = cases
    cured = 0
    for units, inputs, _, _ in days:
        outcome, everything = check(units, inputs, rules), np.ones_like(inputs.min_kw, dtype=bool)
        values_kw = propose(units, inputs, outcome, everything, np.ones(len(units.code), bool))
        after = check(units, sent(inputs, outcome, values_kw), rules)
        for place, sale_kw in enumerate(outcome.net_sale_kw):
            members = outcome.group_of == place
            can = (inputs.min_kw[members].sum(0) <= sale_kw) & (
                sale_kw <= inputs.max_kw[members].sum(0)
            )
            assert (after.final_kw[members] == values_kw[members])[:, can].all()
            assert (after.within_position_kw[members] == values_kw[members])[:, can].all()
            assert ((after.balance_kw[place] == 0) == can).all()
            cured += can.sum()
    assert cured > 500


def test_a_second_proposal_is_empty_and_only_what_may_move_moves(cases):
    rules, days = cases
    for units, inputs, movable, flexible in days:
        outcome = check(units, inputs, rules)
        values_kw = propose(units, inputs, outcome, movable, flexible)
        is_fixed = ~movable | (outcome.origin == Origin.POSITION)
        assert (values_kw == outcome.start_kw)[is_fixed].all()
        again = sent(inputs, outcome, values_kw)
        assert (
            propose(units, again, check(units, again, rules), movable, flexible) == values_kw
        ).all()


def test_a_unit_that_is_not_flexible_never_moves_away_from_its_own_sale(cases):
    rules, days = cases
    for units, inputs, movable, flexible in days:
        outcome = check(units, inputs, rules)
        values_kw = propose(units, inputs, outcome, movable, flexible)
        low, high = np.sort(
            [np.clip(outcome.start_kw, inputs.min_kw, inputs.max_kw), -inputs.position_kw], 0
        )
        is_bound = (values_kw != outcome.start_kw) & ~flexible[:, None]
        assert ((low <= values_kw) & (values_kw <= high))[is_bound].all()


def test_the_order_of_the_rows_changes_nothing(cases):
    rules, days = cases
    for units, inputs, movable, flexible in days:
        order = np.random.default_rng(1).permutation(len(units.code))
        shuffled = Units(*(np.array(column)[order] for column in vars(units).values()))
        moved = inputs.of(order)
        one, other = check(units, inputs, rules), check(shuffled, moved, rules)
        assert (
            propose(shuffled, moved, other, movable[order], flexible[order])
            == propose(units, inputs, one, movable, flexible)[order]
        ).all()

        def causes(units, inputs, outcome):
            problems = problems_in(units, inputs, outcome, np.ones_like(inputs.min_kw, dtype=bool))
            return sorted(
                (p.kind, [(units.code[c.row], *c.size_kw) for c in p.causes]) for p in problems
            )

        assert causes(shuffled, moved, other) == causes(units, inputs, one)


def test_the_causes_account_for_at_least_their_finding(cases):
    rules, days = cases
    for units, inputs, _, _ in days:
        outcome, everything = check(units, inputs, rules), np.ones_like(inputs.min_kw, dtype=bool)
        for problem in problems_in(units, inputs, outcome, everything):
            assert (sum(cause.size_kw for cause in problem.causes) >= abs(problem.signed_kw)).all()


def test_on_small_groups_no_other_cure_moves_fewer_kw():
    random, compared = np.random.default_rng(7), 0
    for _ in range(300):
        low, high = np.sort(random.integers(-3, 5, (2, 3)), axis=0)
        units, _ = group(*[(0, 0)] * 3)
        sale, start = random.integers(-3, 5, (2, 3))
        inputs = Inputs(*(column[:, None] for column in (-sale, start, low, high)))
        every = product(*(range(a, b + 1) for a, b in zip(low, high, strict=True)))
        if cures := [abs(start - each).sum() for each in every if sum(each) == sale.sum()]:
            values = proposed(units, inputs, flexible="ABC")
            assert (sum(values), abs(start - values).sum()) == (sale.sum(), min(cures))
            compared += 1
    assert compared > 50
