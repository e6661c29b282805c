import re
from base64 import b32decode
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.messaging.mail import send_due_mail
from tests.admin_client import AdminClient
from tests.market import PASSWORD

DESK, CODE, AUTHENTICATOR = (reverse(n) for n in ("desk", "second_factor_code", "second_factor"))


def sign_in(user, password=PASSWORD, **request):
    client = Client()
    data = {"username": user.username, "password": password}
    return client, client.post(reverse("login"), data, **request)


def set_up_authenticator(client):
    key = b32decode(client.get(AUTHENTICATOR).context["key"])
    assert client.post(AUTHENTICATOR, {"code": f"{totp(key):06}"}).status_code == 302
    return key


def test_with_an_authenticator_the_password_alone_opens_no_page(market):
    user = market.user("ALFA")
    key = set_up_authenticator(sign_in(user)[0])
    client, _ = sign_in(user)
    for page in (DESK, AUTHENTICATOR, reverse("registry:tokens"), reverse("password_change")):
        assert client.get(page).url == f"{CODE}?next={page}"
    assert client.post(f"{CODE}?next={DESK}", {"code": f"{totp(key, drift=1):06}"}).url == DESK
    assert client.get(DESK).status_code == 200


def test_a_code_works_once(market):
    user = market.user("ALFA")
    key = set_up_authenticator(sign_in(user)[0])
    code = {"code": f"{totp(key, drift=1):06}"}
    assert sign_in(user)[0].post(CODE, code).status_code == 302
    assert "wrong or used" in sign_in(user)[0].post(CODE, code).text


def test_a_wrong_code_sets_up_no_authenticator(market):
    client, _ = sign_in(market.user("ALFA"))
    key = b32decode(client.get(AUTHENTICATOR).context["key"])
    assert "wrong or used" in client.post(AUTHENTICATOR, {"code": f"{totp(key, drift=9):06}"}).text
    assert not TOTPDevice.objects.exists()


def test_in_production_staff_reach_nothing_before_they_have_an_authenticator(market, settings):
    settings.CONGRUA_STAFF_NEED_SECOND_FACTOR = True
    client, _ = sign_in(market.user(None))
    admin = reverse("admin:index")
    assert client.get(admin).url == f"{AUTHENTICATOR}?next={admin}"
    set_up_authenticator(client)
    assert client.get(admin).status_code == 200
    assert sign_in(market.user("ALFA"))[0].get(DESK).status_code == 200


def test_staff_remove_a_lost_authenticator(market):
    user = market.user("ALFA")
    set_up_authenticator(sign_in(user)[0])
    AdminClient(market.user(None)).act("registry_user_authenticator", user)
    assert sign_in(user)[0].get(DESK).status_code == 200


def test_five_wrong_passwords_lock_that_name_and_address_for_a_quarter_of_an_hour(market):
    user = market.user("ALFA")
    statuses = [sign_in(user, "wrong")[1].status_code for _ in range(5)]
    assert statuses == [200, 200, 200, 200, 429]
    assert sign_in(user)[1].status_code == 429
    assert sign_in(market.user("BETA"))[1].status_code == 302
    assert sign_in(user, REMOTE_ADDR="192.0.2.7")[1].status_code == 302
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in(user)[1].status_code == 302


def test_a_reset_link_sets_a_password_once_and_lifts_the_lock(market, client, mailoutbox):
    user = market.user("ALFA")
    for _ in range(5):
        sign_in(user, "wrong")
    known, unknown = (
        client.post(reverse("password_reset"), {"email": email})
        for email in (user.email, "nobody@example.org")
    )
    assert known.url == unknown.url
    assert not mailoutbox
    assert send_due_mail() == 1
    (mail,) = mailoutbox
    link = re.search(r"/account/reset/\S+", mail.body)[0]
    new = "a wholly new password"
    client.post(client.get(link).url, {"new_password1": new, "new_password2": new})
    assert sign_in(user, new)[1].status_code == 302
    assert "used or out of date" in Client().get(link).text


def test_a_session_ends_twelve_hours_after_signing_in(market):
    client, _ = sign_in(market.user("ALFA"))
    left = Session.objects.get().expire_date - timezone.now()
    assert left.total_seconds() == pytest.approx(12 * 3600, abs=600)
    Session.objects.update(expire_date=timezone.now())
    assert client.get(DESK).url.startswith(reverse("login"))


def test_a_page_may_load_nothing_from_elsewhere_and_run_no_inline_script(market, client):
    policy = client.get(reverse("login"))["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy
