"""Nobody holds up another, and nothing deadlocks: steps of different apps that really overlap."""

from datetime import timedelta

import pytest
from django.db import connection

from guarantees.accounts.models import Transaction
from markets.auctions.services.remedies import annul_session
from markets.common.locks import operator_lock
from markets.common.stamps import receiving
from markets.registry.models import Operator
from tests.concurrency import uncommitted, waits
from tests.config.test_audit import findings
from tests.guarantees.accounts.desk import Desk as PceDesk
from tests.guarantees.funding import REAL_COVER, fund
from tests.market import DAY, STAFF

pytestmark = [
    pytest.mark.postgresql_only,
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has a single lock"),
]


def upload_of(operator):
    """As a long table holds its sender's lock."""

    def write():
        with receiving(operator_lock(operator)):
            pass

    return uncommitted(write)


def test_annulling_mgp_does_not_deadlock_with_a_confirmation(settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER
    desk = PceDesk()
    # It sorts before BETA and has nothing in MGP, so only the annulment's CCT concerns it.
    Operator.objects.create(code="AGORA", name="Agora")
    fund(desk.market, "AGORA", 100_000)
    desk.actors["AGORA"] = desk.market.actor("AGORA")
    desk.clear()
    deal = desk.request(-10, by="BETA", to="AGORA", first_day=DAY + timedelta(5))
    with upload_of("BETA"):
        annulment = waits(annul_session, STAFF, DAY, "MGP", "wrong limits")
        confirmation = waits(desk.confirm, deal)
    assert annulment.result().state == "annulled"
    assert confirmation.result().state == Transaction.State.CONFIRMED
    assert findings() is None
