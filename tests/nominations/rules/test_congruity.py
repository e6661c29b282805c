from dataclasses import replace

import numpy as np
import pytest

from markets.common.quantities import MAX_KW
from markets.timetable.rules.rulebooks import HOURLY_2021, TIDE, TIDE_CONSULTATION
from nominations.rules.congruity import Group, Inputs, Units, check
from nominations.rules.groups import follows_position
from nominations.rules.margins import reduce_to_margins, stretch


def one_group(sale_kw: int, **nominations_kw: int) -> tuple[Units, Inputs]:
    """UnAP units with wide margins, all registered at one instant."""
    count = len(nominations_kw)
    texts = ([text] * count for text in ("A", "NORD", "UnAP", "injection", "PZ"))
    units = Units(list(nominations_kw), *texts, np.zeros(count, bool), np.ones(count, np.int64))
    zeros = np.zeros((count, 1), np.int64)
    position_kw = zeros.copy()
    position_kw[0] = -sale_kw
    nomination_kw = np.array(list(nominations_kw.values()))[:, None]
    return units, Inputs(position_kw, nomination_kw, zeros - MAX_KW, zeros + MAX_KW, zeros)


def test_margins_move_a_value_toward_zero_and_never_across() -> None:
    start = np.array([120, 10, -10, -120])
    assert reduce_to_margins(start, np.array(30), np.array(100)).tolist() == [100, 10, 0, 0]
    assert reduce_to_margins(start, np.array(-100), np.array(-30)).tolist() == [0, 0, -10, -100]


def test_stretching_moves_even_zero_into_the_interval() -> None:
    assert stretch(np.array([0, 10, 50]), np.array(30), np.array(100)).tolist() == [30, 30, 50]
    assert stretch(np.array([0, -50]), np.array(-100), np.array(-30)).tolist() == [-30, -50]


@pytest.mark.parametrize(
    ("type", "side", "expected"),
    [
        ("UnAP", "injection", [False, False, False]),
        ("UVZ", "withdrawal", [True, False, False]),
        ("UVI", "injection", [True, True, False]),
        ("UVE", "withdrawal", [True, True, False]),
    ],
)
def test_the_rulebook_says_who_follows_its_position(
    type: str, side: str, expected: list[bool]
) -> None:
    rulebooks = (TIDE, TIDE_CONSULTATION, HOURLY_2021)
    assert [follows_position(type, side, book.nominations) for book in rulebooks] == expected


def test_the_balance_goes_to_the_side_or_to_the_portfolio() -> None:
    day = one_group(80, U1=50)
    assert check(*day, TIDE.nominations).groups == [Group("A", "NORD", "BALANCE-INJECTION")]
    assert check(*day, HOURLY_2021.nominations).groups == [Group("A", "NORD", "PZ")]


def test_a_spare_kw_of_the_cut_goes_to_the_largest_remainder() -> None:
    # A cut of 2 is 0.2, 0.6 and 1.2: the floors leave 1, and 0.6 is the largest remainder.
    outcome = check(*one_group(8, U1=1, U2=3, U3=6), TIDE.nominations)
    assert outcome.final_kw.ravel().tolist() == [1, 2, 5]


def test_of_two_registered_at_once_the_higher_code_is_cut_first() -> None:
    outcome = check(*one_group(50, U2=40, U1=40), HOURLY_2021.nominations)
    assert outcome.final_kw.ravel().tolist() == [10, 40]


def test_cutting_the_latest_first_needs_the_instants() -> None:
    units, inputs = one_group(50, U1=60)
    with pytest.raises(ValueError, match="instants of registration"):
        check(units, replace(inputs, registered_at=None), HOURLY_2021.nominations)


def test_pro_rata_stays_exact_where_its_products_pass_64_bits() -> None:
    nominations_kw = {f"U{number:02}": MAX_KW for number in range(40)}
    outcome = check(*one_group(43, **nominations_kw), TIDE.nominations)
    assert outcome.final_kw.ravel().tolist() == [1] * 37 + [2] * 3
