"""The watch that every test runs under."""

import pytest
from django.db import transaction

from markets.common.intake.arrival import arriving, identify
from markets.common.locks import lock, lock_operators
from markets.common.stamps import receiving
from tests.lock_order import breach_in

STAMP, ALFA = ("stamps", True), ("operator:ALFA", False)


@pytest.mark.parametrize(
    ("names", "held", "is_breach"),
    [
        (["xbid:2026-03-10"], [STAMP, ALFA], False),
        (["operator:ALFA"], [STAMP, ALFA], False),
        (["operator:ALFA", "operator:BETA"], [STAMP, ALFA], True),
        (["operator:ALFA"], [STAMP, ("xbid:2026-03-10", False)], True),
        (["operator:BETA"], [("stamps", False), ALFA], False),
        (["stamps"], [STAMP], True),
        (["xbid:2026-03-10"], [ALFA], True),
    ],
)
def test_a_lock_out_of_its_order_is_a_breach(names, held, is_breach):
    assert bool(breach_in(names, False, held)) == is_breach


def test_the_watch_follows_transactions(db, lock_breaches):
    with receiving():
        with transaction.atomic():
            lock("operator:BETA")
            transaction.set_rollback(True)
        with transaction.atomic():
            lock_operators(["DELTA"])
        assert lock_breaches == []
        lock("operator:ALFA")
    with receiving("operator:BETA"):
        pass
    assert lock_breaches.pop().startswith("operator:ALFA is asked for after operator:DELTA.")


def test_the_watch_sees_a_trader_keep_all_others_out(market, lock_breaches):
    with arriving(None):
        identify(market.actor("ALFA"))
        with receiving(alone=True):
            pass
    assert lock_breaches.pop().startswith("A trader keeps all others out.")
