import pytest

from tests.guarantees.accounts.desk import Desk


@pytest.fixture
def desk(db):
    return Desk()
