from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from markets.common.actors import Role
from markets.registry.models import Token, User
from tests.market import PASSWORD

USERS, TOKENS = reverse("registry:users"), reverse("registry:tokens")
NEW_USER = {
    "username": "desk",
    "email": "desk@example.org",
    "role": "trader",
    "language": "it",
    "password": PASSWORD,
}
NEW_TOKEN = {"name": "scheduler", "user": "manager@ALFA", "days": 30}


@pytest.fixture
def manager(market, client):
    user = market.user("ALFA")
    client.force_login(user)
    return user


def press(client, action, row, **data):
    return client.post(reverse(f"registry:{action}", args=[row.pk]), data, follow=True)


def test_a_manager_adds_a_user_of_their_own_operator(client, manager):
    assert "desk@ALFA can sign in" in client.post(USERS, NEW_USER, follow=True).text
    user = User.objects.get(username="desk@ALFA")
    assert (user.operator_id, user.role, user.check_password(PASSWORD)) == ("ALFA", "trader", True)


@pytest.mark.parametrize(
    "wrong", [{"username": "manager"}, {"username": "a b"}, {"password": "123"}, {"role": "staff"}]
)
def test_a_wrong_user_is_explained_at_its_field(client, manager, wrong):
    assert list(client.post(USERS, NEW_USER | wrong).context["form"].errors) == list(wrong)
    assert User.objects.count() == 1


def test_a_manager_changes_a_role_deactivates_and_reactivates(market, client, manager):
    colleague = market.user("ALFA", Role.VIEWER)
    states = []
    for action, role in (
        ("role", "trader"),
        ("role", "king"),
        ("deactivate", ""),
        ("reactivate", ""),
    ):
        press(client, action, colleague, role=role)
        colleague.refresh_from_db()
        states.append((colleague.role, colleague.is_active))
    assert states == [("trader", True), ("trader", True), ("trader", False), ("trader", True)]


@pytest.mark.parametrize("action", ["role", "deactivate"])
def test_the_last_manager_stays(client, manager, action):
    assert "must keep one active manager" in press(client, action, manager, role="viewer").text


def test_a_token_is_shown_once_and_never_cached(client, manager):
    answer = client.post(TOKENS, NEW_TOKEN)
    secret, token = answer.context["secret"], Token.objects.get()
    assert secret in answer.text
    assert "no-store" in answer["Cache-Control"]
    assert token.digest == Token.digest_of(secret)
    assert round((token.expires_at - token.created_at) / timedelta(days=1)) == 30
    assert secret not in client.get(TOKENS).text + client.get(TOKENS, {"download": "csv"}).text


def test_tokens_show_as_valid_only_while_they_work(market, client, manager):
    colleague = market.user("ALFA", Role.TRADER)
    client.post(TOKENS, NEW_TOKEN | {"name": "idle", "user": colleague.username})
    # As release 0.1.0 left it, whose deactivation revoked nothing.
    User.objects.filter(pk=colleague.pk).update(is_active=False)
    for name in ("valid", "expired", "revoked"):
        client.post(TOKENS, NEW_TOKEN | {"name": name, "days": 0})
    Token.objects.filter(name="expired").update(expires_at=timezone.now())
    press(client, "revoke", Token.objects.get(name="revoked"))
    for state in ("valid", "expired", "revoked", "idle"):
        table = client.get(TOKENS, {"state": state}).context["table"]
        assert [token.name for token in table.data] == [state]


def test_another_operator_can_neither_read_nor_detect_users_and_tokens(market, client):
    market.token("ALFA")
    client.force_login(market.user("BETA"))
    for url in (USERS, TOKENS):
        assert "ALFA" not in client.get(url).text + client.get(url, {"download": "csv"}).text
    for action in ("role", "deactivate", "reactivate"):
        assert press(client, action, market.user("ALFA"), role="viewer").status_code == 404
    assert press(client, "revoke", Token.objects.get()).status_code == 404
    hidden, absent = (
        client.post(TOKENS, NEW_TOKEN | {"user": name}).context["form"].errors
        for name in ("manager@ALFA", "nobody@ALFA")
    )
    assert hidden == absent
    assert Token.objects.get().is_valid


def test_a_trader_keeps_neither_users_nor_tokens(market, client):
    market.token("ALFA", Role.TRADER)
    trader = market.user("ALFA", Role.TRADER)
    client.force_login(trader)
    answers = [
        client.get(USERS),
        client.get(TOKENS),
        client.post(USERS, NEW_USER),
        client.post(TOKENS, NEW_TOKEN),
        press(client, "role", trader, role="manager"),
        press(client, "revoke", Token.objects.get()),
    ]
    assert {answer.status_code for answer in answers} == {403}
