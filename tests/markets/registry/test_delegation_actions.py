"""The page of delegations offers only what can succeed, and says what each one moves."""

from django.urls import reverse

from markets.registry.services.delegations import request_delegation
from tests.market import DAY, at


def page(client, market, operator):
    client.force_login(market.user(operator))
    return client.get(reverse("registry:delegations")).text


def test_a_request_whose_days_have_begun_to_run_out_can_only_be_declined(market, client):
    request = request_delegation(market.actor("ALFA"), "A_SUN", "DELTA", DAY, DAY)
    accept, decline = (reverse(f"registry:{n}", args=[request.pk]) for n in ("accept", "decline"))
    assert accept in page(client, market, "DELTA")
    market.jump(at(DAY, 1))
    assert accept not in page(client, market, "DELTA")
    assert decline in page(client, market, "DELTA")


def test_a_delegation_traded_to_its_last_day_offers_no_end(market, client):
    end = reverse("registry:end", args=[market.delegate("A_SUN", last_day=DAY).pk])
    assert end in page(client, market, "ALFA")
    market.positions({"A_SUN": -5})
    assert end not in page(client, market, "ALFA")


def test_a_uas_keeps_its_nominator_and_the_page_says_so(market, client):
    market.delegate("A_SUN")
    request = request_delegation(market.actor("ALFA"), "A_GAS", "DELTA", DAY, DAY)
    client.force_login(market.user("DELTA"))
    done = client.post(reverse("registry:accept", args=[request.pk]), follow=True)
    assert "Its BSP still nominates it." in done.text
    assert "Nominations stay." in done.text
    moves = {row.portfolio: row.moves_nominations for row in done.context["table"].data}
    assert moves == {"A_SUN": True, "A_GAS": False}
