from datetime import timedelta

import pytest

from markets.common.models import Notice
from markets.messaging import mail
from tests.market import DAY, EVE, accepted, at

pytestmark = pytest.mark.both_databases


def test_a_day_of_cuts_brings_a_few_mails_and_the_last_counts_them_all(market, mailoutbox):
    accepted(market.nominate("ALFA", {"A_GAS": 10}, periods=range(1, 97)))
    market.jump(at(EVE, 23))
    for hours in range(1, 31):
        market.advance(at(EVE, 23) + timedelta(hours=hours))
        mail.send_due_mail()
    finals = [message for message in mailoutbox if "final checks" in message.subject]
    # The first cut, then one mail every six hours while cuts go on.
    assert len(finals) == 5
    assert len(mailoutbox) <= 5 + 6
    assert "Values changed: 96" in finals[-1].body
    assert f"/{DAY}/" in finals[-1].body
    assert finals[-1].to == ["manager.alfa@example.org"]


def test_mail_that_fails_is_sent_later_and_once(market, mailoutbox, monkeypatch):
    market.delegate("A_FARM")
    monkeypatch.setattr(mail, "RETRY_AFTER", timedelta(0))
    with monkeypatch.context() as outage:
        outage.setattr(mail, "get_connection", lambda: 1 / 0)
        assert mail.send_due_mail() == 0
    assert [mail.send_due_mail() for _ in range(2)] == [2, 0]
    assert sorted(message.to for message in mailoutbox) == [
        ["manager.alfa@example.org"],
        ["manager.delta@example.org"],
    ]
    assert not Notice.objects.filter(mailed_at=None).exists()
