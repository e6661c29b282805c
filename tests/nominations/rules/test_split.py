import numpy as np
import pytest

from markets.common.quantities import MAX_KW
from nominations.rules.split import split_position


def split(position_kw: int, **margins_kw: tuple[int, int]) -> list[int]:
    min_kw, max_kw = np.array(list(margins_kw.values())).T[:, :, None]
    portfolio_of = np.zeros(len(margins_kw), np.int64)
    position = np.array([[position_kw]])
    return split_position(position, portfolio_of, list(margins_kw), min_kw, max_kw)[:, 0].tolist()


@pytest.mark.parametrize(
    ("position_kw", "shares_kw"), [(-40, [-30, -10]), (40, [8, 32]), (0, [0, 0])]
)
def test_a_position_is_split_by_the_margins_in_its_direction(
    position_kw: int, shares_kw: list[int]
) -> None:
    assert split(position_kw, A=(-10, 300), B=(-40, 100)) == shares_kw


def test_a_unit_that_must_withdraw_takes_no_share_of_a_sale() -> None:
    assert split(-7, A=(-50, -20), B=(0, 5)) == [0, -7]


def test_without_margins_shares_are_equal_and_the_spare_kw_goes_to_the_lower_code() -> None:
    assert split(10, C=(0, 9), A=(0, 1), B=(0, 5)) == [3, 4, 3]


def test_a_split_stays_exact_where_its_products_pass_64_bits() -> None:
    half = 50 * MAX_KW
    assert split(-2 * half - 1, A=(0, MAX_KW), B=(0, MAX_KW)) == [-half - 1, -half]


def test_each_portfolio_and_period_is_split_on_its_own() -> None:
    position_kw = np.array([[-5, 6], [99, 99], [-9, -9]])
    max_kw = np.array([[1, 2], [0, 0], [2, 1]])
    shares_kw = split_position(position_kw, np.array([2, 0, 2]), "ABC", max_kw * 0, max_kw)
    assert shares_kw.tolist() == [[-3, -6], [-5, 6], [-6, -3]]
