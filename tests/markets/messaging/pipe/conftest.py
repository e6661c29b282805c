import pytest

from tests.market import EVE, Market, at


@pytest.fixture
def morning(db):
    """While MGP is open."""
    return Market.small(at(EVE, 11, 45))
