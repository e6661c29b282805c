import pytest

from tests.markets.continuous.desk import Desk


@pytest.fixture
def desk(db):
    return Desk.open()
