import pytest

from tests.market import EVE, Market, at


@pytest.fixture
def market(db):
    """While MGP is open."""
    return Market.small(at(EVE, 11, 45))


@pytest.fixture
def limited_cover(settings):
    path = "tests.markets.auctions.site.offering.Limited"
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | {"cover": path}
