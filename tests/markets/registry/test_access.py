"""What one person can do in another's name is told, bears both names, and ends with them."""

import re
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib.auth.tokens import default_token_generator
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.test import Client
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django_otp.plugins.otp_totp.models import TOTPDevice

from markets.common.actors import Actor, Door, Role, names_in
from markets.common.approvals.services import approve, propose
from markets.common.chain import breaks_in_chain, extend_chain
from markets.common.models import JournalEntry, Notice, Submission
from markets.messaging.mail import send_due_mail
from markets.messaging.wording import in_words
from markets.positions.gme.services.passes import issue_pass, user_of_pass
from markets.registry.models import Token, User
from markets.registry.queries.tokens import user_of_token
from markets.registry.services import accounts
from markets.registry.services.access import reset_links
from markets.registry.services.users import change_user, issue_token
from tests.admin_client import AdminClient, refusals
from tests.market import DAY, PASSWORD, STAFF

NEW = "another long password"
JSON = "application/json"
ACCOUNT = {"role": "manager", "language": "en", "is_active": True}


@pytest.fixture
def staff(market):
    return AdminClient(market.user(None))


def bearing(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def told():
    notices = Notice.objects.filter(kind="registry/access", operator="ALFA").order_by("id")
    return [in_words(notice).subject for notice in notices]


def signature(user):
    return User.objects.get(pk=user.pk).as_actor(Door.PORTAL).signature


def link_for(user, generator=reset_links):
    user = User.objects.get(pk=user.pk)
    parts = [urlsafe_base64_encode(str(user.pk).encode()), generator.make_token(user)]
    return reverse("password_reset_confirm", args=parts)


def resets(link):
    browser = Client()
    if (opened := browser.get(link)).status_code != 302:
        return False
    fields = {"new_password1": NEW, "new_password2": NEW}
    return browser.post(opened.url, fields).status_code == 302


def test_a_token_from_staff_is_announced_and_acts_under_both_names(market, staff):
    page = staff.act("registry_user_token", market.user("ALFA"), name="ETRM")
    api = bearing(re.search(r"congrua_[\w-]{43}", page.text)[0])
    assert told() == ["A token for manager@ALFA was issued by staff"]

    table = f"day,unit,period,nomination_mw\n{DAY},A_GAS,1,5\n"
    answer = api.post("/api/v1/nominations/", table, content_type="text/csv").json()
    assert (answer["username"], answer["via"]) == ("manager@ALFA", "staff")
    assert Submission.objects.first().username == "manager@ALFA via staff"
    assert JournalEntry.objects.first().username == "manager@ALFA via staff"
    assert "manager@ALFA via staff" in staff.get("/admin/common/journalentry/").text
    extend_chain()
    assert not list(breaks_in_chain())
    JournalEntry.objects.filter(username__contains="via").update(username="manager@ALFA")
    assert list(breaks_in_chain())


def test_the_second_name_passes_to_the_tokens_and_users_made_with_it(market, staff):
    api = bearing(issue_token(STAFF, market.user("ALFA"), "first")[1])
    second = api.post("/api/v1/tokens/", {"name": "second"}, JSON).json()
    assert second["token"]["via"] == "staff"
    new = {"name": "eve", "email": "eve@example.org", "role": "manager", "password": PASSWORD}
    assert api.post("/api/v1/users/", new, JSON).json()["via"] == "staff"
    assert told()[-1] == "The user eve@ALFA was added by manager@ALFA via staff"

    root = User.objects.create_superuser("root").as_actor(Door.ADMIN)
    accounts.change_account(root, market.user(None), "", Role.VIEWER, "en", is_active=False)
    assert user_of_token(second["secret"]) is None
    assert not Token.objects.filter(revoked_at=None)


def test_a_password_from_staff_bears_their_name_until_a_reset_by_mail(market, staff):
    user, browser = market.user("ALFA"), Client()
    staff.act("registry_user_password", user, password=NEW)
    assert told() == ["The password of manager@ALFA was set by staff"]
    browser.post(reverse("login"), {"username": user.username, "password": NEW})
    assert "manager@ALFA via staff" in browser.get(reverse("registry:users")).text
    # Staff could do this themselves, so it proves nothing.
    change = {"old_password": NEW, "new_password1": PASSWORD, "new_password2": PASSWORD}
    assert browser.post(reverse("password_change"), change).status_code == 302
    assert JournalEntry.objects.first().username == signature(user) == "manager@ALFA via staff"
    assert resets(link_for(user))
    assert signature(user) == "manager@ALFA"


def test_an_address_from_staff_is_told_to_the_old_one_and_needs_four_eyes(
    market, staff, mailoutbox
):
    user = market.user("ALFA")
    staff.act("registry_user_amend", user, email="new@example.org", **ACCOUNT)
    send_due_mail()
    assert "manager.alfa@example.org" in [to for mail in mailoutbox for to in mail.to]
    assert "manager.alfa@example.org → new@example.org" in mailoutbox[-1].body
    assert resets(link_for(user))
    assert signature(user) == "manager@ALFA via staff"

    given = {"user": user.username, "email": "new@example.org"}
    proposal = propose(STAFF, "confirm-address", given, "By letter")
    approve(Actor("colleague", Door.ADMIN, is_staff=True), proposal)
    assert resets(link_for(user))
    assert signature(user) == "manager@ALFA"


def test_a_removed_authenticator_and_an_added_user_are_announced(market, staff):
    user = market.user("ALFA")
    TOTPDevice.objects.create(user=user)
    staff.act("registry_user_authenticator", user)
    staff.act("registry_user_new", operator="ALFA", username="anna", password=PASSWORD, **ACCOUNT)
    assert told() == [
        "The authenticator of manager@ALFA was removed by staff",
        "The user anna@ALFA was added by staff",
    ]
    assert signature(user) == "manager@ALFA via staff"
    assert signature(User.objects.get(username="anna@ALFA")) == "anna@ALFA via staff"


@pytest.mark.parametrize("change", [{"is_active": False}, {"role": Role.TRADER}])
def test_a_token_in_a_colleagues_name_ends_with_its_issuers_standing(market, change):
    leaver, trader = market.user("ALFA"), market.user("ALFA", Role.TRADER)
    heir = User.objects.create_user("heir", operator_id="ALFA", role=Role.MANAGER)
    ending = issue_token(leaver.as_actor(Door.API), trader, "ETRM")[1]
    lasting = issue_token(heir.as_actor(Door.API), trader, "Other")[1]
    assert user_of_token(ending).as_actor(Door.API).signature == "trader@ALFA via manager@ALFA"
    change_user(heir.as_actor(Door.API), leaver, **change)
    change_user(heir.as_actor(Door.API), leaver, is_active=True, role=Role.MANAGER)
    assert (user_of_token(ending), user_of_token(lasting)) == (None, trader)
    assert re.fullmatch(r"The token ETRM \(….{4}\) of trader@ALFA is revoked", *told())


@pytest.mark.parametrize("by", ["manager", "staff"])
def test_reactivation_revives_no_token_session_pass_or_link(market, staff, by):
    user, manager = market.user("ALFA", Role.TRADER), market.actor("ALFA")
    browser, secret = AdminClient(user), market.token("ALFA", Role.TRADER)
    link, gme_pass = link_for(user), issue_pass(user)
    assert browser.get(reverse("desk")).status_code == Client().get(link, follow=True).status_code
    assert user_of_token(secret) == user_of_pass(gme_pass) == user
    for is_active in (False, True):
        if by == "staff":
            accounts.change_account(STAFF, user, user.email, user.role, "en", is_active)
        else:
            change_user(manager, user, is_active=is_active)
    assert (user_of_token(secret), user_of_pass(gme_pass)) == (None, None)
    assert reverse("login") in browser.get(reverse("desk")).url
    assert not resets(link)
    assert AdminClient(User.objects.get(pk=user.pk)).get(reverse("desk")).status_code == 200


def test_a_reactivated_user_gets_a_link_that_works(market, mailoutbox):
    user = market.user("ALFA", Role.TRADER)
    for is_active in (False, True):
        change_user(market.actor("ALFA"), user, is_active=is_active)
    Client().post(reverse("password_reset"), {"email": user.email})
    send_due_mail()
    assert resets(re.search(r"http://[^/]+(/\S*reset/\S+)", mailoutbox[0].body)[1])


def test_a_link_sent_before_the_upgrade_still_works(market):
    assert resets(link_for(market.user("ALFA"), default_token_generator))


def test_no_token_is_issued_to_a_deactivated_user(market, staff):
    user = change_user(market.actor("ALFA"), market.user("ALFA", Role.TRADER), is_active=False)
    assert "deactivated" in str(refusals(staff.act("registry_user_token", user, name="x")))


def test_an_upgrade_finds_issuers_in_the_journal_and_ends_orphaned_tokens(market, staff):
    trader = market.user("ALFA", Role.TRADER)
    orphan = issue_token(market.actor("ALFA"), trader, "orphan")[0]
    kept = issue_token(STAFF, trader, "kept")[0]
    Token.objects.update(issued_by=None)
    User.objects.filter(username="manager@ALFA").update(is_active=False)
    migration = import_module("markets.registry.migrations.0004_who_else_has_access")
    migration.find_issuers(apps, SimpleNamespace(connection=connection))
    orphan, kept = (Token.objects.get(pk=each.pk) for each in (orphan, kept))
    assert (orphan.via, orphan.is_valid) == ("manager@ALFA", False)
    assert (kept.via, kept.is_valid) == ("staff", True)


@pytest.mark.postgresql_only
@pytest.mark.django_db(transaction=True)
def test_an_orphaned_token_does_not_stop_the_upgrade(market):
    orphan = issue_token(market.actor("ALFA"), market.user("ALFA", Role.TRADER), "orphan")[0]
    User.objects.filter(username="manager@ALFA").update(is_active=False)
    latest = MigrationExecutor(connection).loader.graph.leaf_nodes()
    MigrationExecutor(connection).migrate([("registry", "0003_eic")])
    MigrationExecutor(connection).migrate(latest)
    assert not Token.objects.get(pk=orphan.pk).is_valid


def test_the_longest_names_still_fit_a_record():
    signed = Actor("a" * 150, Door.API, via="b" * 20).signature
    assert (len(signed), names_in(signed)[1]) == (150, "b" * 20)
