import pytest

from tests.market import EVE, accepted, at
from tests.markets.balancing.site.building import Balancing


@pytest.fixture
def day(market):
    return Balancing(market).ready()


@pytest.fixture
def sold(day):
    """After MSD1, which took 15 MW from A_FLEX in hour 3 and a half-band of 5 MW in hour 4."""
    accepted(day.offer())
    accepted(day.needs("MSD,SUD,3,15,,\nMSD,SUD,4,,5,"))
    day.advance(at(EVE, 21))
    return day
