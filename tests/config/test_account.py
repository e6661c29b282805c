import pytest
from django.test import Client
from django.urls import reverse

from markets.common.actors import Role
from markets.common.models import JournalEntry
from tests.market import PASSWORD

NEW_PASSWORD = "another long password"


def sign_in(client, user, password=PASSWORD, **more):
    return client.post(reverse("login"), {"username": user.username, "password": password, **more})


def change_password(client, old=PASSWORD, new=NEW_PASSWORD):
    form = {"old_password": old, "new_password1": new, "new_password2": new}
    return client.post(reverse("password_change"), form)


def is_signed_in(client):
    return client.get(reverse("status")).status_code == 200


def test_signing_in_leads_on_to_the_page_that_was_asked_for(market, client):
    wanted = reverse("messaging:submissions") + "?status=Reject"
    form = client.get(wanted, follow=True)
    assert form.request["PATH_INFO"] == reverse("login")
    assert sign_in(client, market.user("ALFA"), next=form.context["next"]).url == wanted


def test_a_wrong_password_and_a_deactivated_user_get_the_same_refusal(market, client):
    user = market.user("ALFA")
    wrong = sign_in(client, user, "not the password").context["form"].errors
    user.is_active = False
    user.save()
    assert sign_in(client, user).context["form"].errors == wrong != {}
    assert not is_signed_in(client)


def test_signing_out_takes_a_post(market, client):
    sign_in(client, market.user("ALFA"))
    assert client.get(reverse("logout")).status_code == 405
    assert is_signed_in(client)
    assert client.post(reverse("logout")).url == reverse("login")
    assert not is_signed_in(client)


def test_a_new_password_signs_out_other_browsers_and_is_journalled(market, client):
    user, elsewhere = market.user("ALFA", Role.VIEWER), Client()
    sign_in(client, user)
    sign_in(elsewhere, user)
    assert change_password(client).url == reverse("desk")
    assert is_signed_in(client)
    assert not is_signed_in(elsewhere)
    assert sign_in(elsewhere, user, NEW_PASSWORD).status_code == 302
    assert JournalEntry.objects.get(action="change password").username == user.username


@pytest.mark.parametrize(
    ("given", "field"), [({"old": "wrong"}, "old_password"), ({"new": "short"}, "new_password2")]
)
def test_a_refused_password_leaves_the_old_one(market, client, given, field):
    user = market.user("ALFA")
    sign_in(client, user)
    assert list(change_password(client, **given).context["form"].errors) == [field]
    user.refresh_from_db()
    assert user.check_password(PASSWORD)


def test_the_language_follows_the_account_into_another_browser(market, client):
    user, elsewhere = market.user("ALFA", Role.VIEWER), Client(headers={"Accept-Language": "en"})
    client.force_login(user)
    back = reverse("messaging:notices")
    assert client.post(reverse("language"), {"language": "it", "next": back}).url == back
    elsewhere.force_login(user)
    assert '<html lang="it">' in elsewhere.get(back).text


def test_a_visitor_can_choose_the_language_of_the_sign_in_page(db, client):
    client.post(reverse("language"), {"language": "it"})
    assert '<html lang="it">' in client.get(reverse("login")).text


def test_an_unknown_language_changes_nothing(market, client):
    user = market.user("ALFA")
    client.force_login(user)
    page = client.post(reverse("language"), {"language": "fr"}, follow=True)
    user.refresh_from_db()
    assert user.language == "en"
    assert "speak that language" in page.text


@pytest.mark.parametrize("away", ["https://example.org/", "//example.org/", "/\\example.org", "x"])
def test_the_way_back_stays_on_this_site(db, client, away):
    assert client.post(reverse("language"), {"language": "en", "next": away}).url == reverse("desk")
