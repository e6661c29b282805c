from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from guarantees.accounts.models import Transaction
from markets.auctions.models import OfferSheet
from markets.common.tables import Upload
from markets.messaging.pipe.services import receive
from tests.guarantees.accounts.desk import Desk
from tests.markets.messaging.pipe.files import bid, document, sample_item

pytestmark = [pytest.mark.both_databases, pytest.mark.django_db(transaction=True)]


def test_files_sent_twice_at_once_by_two_counterparties_act_once_and_do_not_deadlock():
    desk, sendings = Desk(), []
    for sender, other, unit in (("ALFA", "BETA", "A_GAS"), ("BETA", "ALFA", "B_GAS")):
        desk.request(-10, by=other, to=sender, matching_code="spring-base")
        content = document(bid(unit=unit), sample_item("pce-answers", "ALFA", other))
        sendings += [(desk.actors[sender], Upload("a.xml", content))] * 2
    barrier = Barrier(len(sendings))

    def send(sending):
        try:
            barrier.wait()
            (answer,) = receive(*sending)
            return answer.file.status, answer.is_repeat
        finally:
            connection.close()

    with ThreadPoolExecutor(len(sendings)) as pool:
        assert sorted(pool.map(send, sendings)) == [("Accept", False)] * 2 + [("Accept", True)] * 2
    assert Transaction.objects.filter(state="confirmed").count() == OfferSheet.objects.count() == 2
