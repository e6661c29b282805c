"""Every kind that keeps versions shows each value before and after."""

from decimal import Decimal

import pytest
from django.urls import reverse

from markets.common import clock
from markets.common.intake.kinds import all_kinds
from markets.common.intake.taking import take
from markets.common.models import Submission
from nominations.services.revoke import revoke_nominations
from tests.api import Api
from tests.config.intake.cases import CASES
from tests.market import DAY, EVE, Market, accepted, at, upload

WITHOUT_VERSIONS = {"pce-request", "operators", "positions", "gme-results"}
# Each operator's own acknowledgement shows what these replaced.
WITHOUT_VERSIONS |= {"market-nominations", "market-offers"}


def changes(market, sent):
    return Api.of(market, sent.operator).rows(f"submissions/{sent.pk}/changes/")


def holds(row, figure):
    return any(str(cell).lstrip("-").startswith(figure) for cell in row.values())


@pytest.mark.parametrize("name", sorted(CASES.keys() - WITHOUT_VERSIONS))
def test_a_second_document_shows_what_it_replaced(db, client, name):
    case = CASES[name]
    market, (old, new, _) = case.build(), case.values

    def send(value):
        document = upload(case.text((case.code, case.slots[0], value)))
        return accepted(take(all_kinds()[name], market.actor(case.sender), document))

    send(old)
    second, again = send(new), send(new)
    rows = changes(market, second)
    assert rows
    for row in rows:
        assert row["change"] == "changed"
        assert holds(row["before"], old)
        assert holds(row["after"], new)
    assert changes(market, again) == []

    client.force_login(market.user(case.sender))
    url = reverse("messaging:submission_changes", args=[second.pk])
    assert url in client.get(reverse("messaging:submission", args=[second.pk])).text
    assert old in client.get(url).text
    assert old in client.get(url, {"download": "csv"}).text


def test_the_file_has_each_side_of_a_new_a_changed_and_a_revoked_value(market, client):
    accepted(market.nominate("ALFA", {"A_GAS": 10}, [1, 2, 3]))
    text = "unit,period,nomination_mw,action\nA_GAS,1,10,\nA_GAS,2,0,\nA_GAS,3,,revoke\nA_GAS,4,7,"
    sent = accepted(take(all_kinds()["nominations"], market.actor("ALFA"), upload(text), DAY))
    client.force_login(market.user("ALFA"))
    url = reverse("messaging:submission_changes", args=[sent.pk])
    assert client.get(url, {"download": "csv"}).content.decode("utf-8-sig").splitlines() == [
        "day,unit,period,nomination_mw_before,nomination_mw_after,change",
        f"{DAY},A_GAS,2,10.000,0.000,changed",
        f"{DAY},A_GAS,3,10.000,,removed",
        f"{DAY},A_GAS,4,,7.000,added",
    ]
    assert (
        "Rows 1–1 of 1"
        in client.get(url, {"change": "removed", "q": "gas", "sort": "-period"}).text
    )


def test_of_an_offers_steps_only_the_one_that_changed_is_shown(db):
    market = Market.small(at(EVE, 11))
    for price in (20, 25):
        steps = f"A_GAS,sell,60,1,5,10\nA_GAS,sell,60,1,6,{price}"
        text = f"portfolio,side,minutes,period,quantity_mw,price\n{steps}"
        sent = accepted(take(all_kinds()["offers"], market.actor("ALFA"), upload(text), DAY))
    (row,) = changes(market, sent)
    assert [Decimal(row[side]["price"]) for side in ("before", "after")] == [20, 25]


def test_documents_with_one_stamp_keep_their_own_changes(market, monkeypatch):
    now = clock.now()
    monkeypatch.setattr(clock, "at", lambda real: now)
    accepted(market.nominate("ALFA", {"A_GAS": 10, "A_SUN": 5}))
    accepted(market.nominate("FLEX", {"A_FLEX": 30}))
    revoked = accepted(revoke_nominations(market.actor("FLEX"), DAY, ["A_FLEX"], [1]))
    accepted(market.nominate("ALFA", {"A_GAS": 11}))
    assert Submission.objects.filter(received_at=now).count() >= 4
    assert [(r["change"], r["before"]["unit"]) for r in changes(market, revoked)] == [
        ("removed", "A_FLEX")
    ]


def test_a_delegates_first_document_shows_nothing_that_the_brp_had_sent(market):
    accepted(market.nominate("ALFA", {"A_FARM": 11}))
    market.delegate("A_FARM")
    (row,) = changes(market, accepted(market.nominate("DELTA", {"A_FARM": 22})))
    assert (row["before"], row["after"]["nomination_mw"]) == (None, "22.000")
