from datetime import timedelta

import pytest
from django.urls import reverse

from markets.common.actors import Role
from markets.registry.models import Delegation
from markets.registry.services.delegations import request_delegation
from tests.market import DAY, EVE, at

PAGE = reverse("registry:delegations")
LAST = DAY + timedelta(days=5)
REQUEST = {"portfolio": "A_FARM", "delegate": "DELTA", "first_day": DAY, "last_day": LAST}
PANEL = "Delegations awaiting an answer"


@pytest.fixture
def pending(market):
    return request_delegation(market.actor("ALFA"), **REQUEST)


def button(action, delegation):
    return reverse(f"registry:{action}", args=[delegation.pk])


def test_a_brp_requests_and_the_delegate_finds_it_on_the_desk(market, client):
    client.force_login(market.user("ALFA", Role.TRADER))
    assert "holds once DELTA accepts" in client.post(PAGE, REQUEST, follow=True).text
    client.force_login(market.user("DELTA"))
    assert button("accept", Delegation.objects.get()) in client.get(reverse("desk")).text


@pytest.mark.parametrize(
    "wrong",
    [{"portfolio": "B_GAS"}, {"delegate": "NOBODY"}, {"first_day": EVE}, {"last_day": "soon"}],
)
def test_a_wrong_request_is_explained_at_its_field(market, client, wrong):
    client.force_login(market.user("ALFA"))
    assert list(client.post(PAGE, REQUEST | wrong).context["form"].errors) == list(wrong)
    assert not Delegation.objects.exists()


@pytest.mark.parametrize(
    ("operator", "action", "state"),
    [
        ("DELTA", "accept", "accepted"),
        ("DELTA", "decline", "declined"),
        ("ALFA", "end", "cancelled"),
    ],
)
def test_an_answer_settles_the_request(market, client, pending, operator, action, state):
    client.force_login(market.user(operator))
    assert button(action, pending) in client.get(PAGE).text
    client.post(button(action, pending))
    assert Delegation.objects.get().state == state
    assert PANEL not in client.get(reverse("desk")).text


def test_accepting_a_request_cancelled_meanwhile_says_so(market, client, pending):
    client.force_login(market.user("ALFA"))
    client.post(button("end", pending))
    client.force_login(market.user("DELTA"))
    assert "no longer open" in client.post(button("accept", pending), follow=True).text


def test_ending_names_the_first_day_without_trades(market, client):
    delegation = market.delegate("A_FARM")
    market.positions({"A_FARM": -5})
    client.force_login(market.user("DELTA"))
    answer = client.post(button("end", delegation), follow=True)
    assert "no longer holds from Wed 11 Mar 2026" in answer.text


def test_a_request_whose_days_have_passed_leaves_the_desk(market, client, pending):
    client.force_login(market.user("DELTA"))
    assert PANEL in client.get(reverse("desk")).text
    market.jump(at(LAST, 9))
    assert PANEL not in client.get(reverse("desk")).text


def test_a_third_operator_can_neither_read_nor_detect_it(market, client, pending):
    client.force_login(market.user("BETA"))
    for url in (PAGE, f"{PAGE}?download=csv", reverse("desk")):
        assert "A_FARM" not in client.get(url).text
    for action in ("accept", "decline", "end"):
        assert client.post(button(action, pending)).status_code == 404
    errors = [
        str(client.post(PAGE, REQUEST | {"portfolio": code}).context["form"].errors).replace(
            code, ""
        )
        for code in ("A_FARM", "NOTHING")
    ]
    assert errors[0] == errors[1]


def test_a_viewer_reads_but_does_not_act(market, client, pending):
    client.force_login(market.user("DELTA", Role.VIEWER))
    for url in (PAGE, reverse("desk")):
        page = client.get(url).text
        assert "A_FARM" in page
        assert button("accept", pending) not in page
    for url in (PAGE, *(button(action, pending) for action in ("accept", "decline", "end"))):
        assert client.post(url, REQUEST).status_code == 403
