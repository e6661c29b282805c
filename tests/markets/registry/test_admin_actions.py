import re
from datetime import timedelta

import pytest

from markets.common.models import JournalEntry
from markets.registry.models import Aggregation, Link, Operator, Registration, Token, User, Zone
from markets.registry.resources import as_row
from tests.admin_client import AdminClient, refusals
from tests.market import DAY, EVE, PASSWORD

ACCOUNT = {"username": "desk", "role": "manager", "language": "en", "password": PASSWORD}


@pytest.fixture
def staff(market):
    return AdminClient(market.user(None))


def test_suspension_and_reinstatement_take_a_reason_and_are_journalled(staff):
    alfa = Operator.objects.get(code="ALFA")
    assert "reason" in refusals(staff.act("registry_operator_suspend", alfa))
    staff.act("registry_operator_suspend", alfa, reason="Unpaid")
    assert Operator.objects.get(code="ALFA").is_suspended
    assert JournalEntry.objects.first().details == {"reason": "Unpaid"}
    staff.act("registry_operator_reinstate", alfa, reason="Paid")
    assert not Operator.objects.get(code="ALFA").is_suspended


def test_an_operator_typed_in_meets_the_checks_of_an_import(staff):
    assert "operator" in refusals(staff.act("registry_operator_new", operator="A B", name="x"))
    assert "operator" in refusals(staff.act("registry_operator_new", operator="ALFA", name="x"))
    staff.act("registry_operator_new", operator="TSO", name="Grid", is_terna=True)
    assert Operator.objects.get(code="TSO").is_terna
    staff.act("registry_operator_amend", Operator(code="TSO"), name="Grid")
    assert not Operator.objects.get(code="TSO").is_terna


def test_a_changed_unit_keeps_its_earlier_version_and_the_days_that_have_begun(staff):
    old = Registration.objects.get(unit="A_SUN")
    fields = {name: value for name, value in as_row(old).items() if value is not None}
    change = fields | {"max_mw": "60.5", "first_day": EVE}
    assert "first_day" in refusals(staff.act("registry_registration_amend", old, **change))
    staff.act("registry_registration_amend", old, **change | {"first_day": DAY})
    spans = Registration.objects.filter(unit="A_SUN")
    assert list(spans.current().values_list("max_kw", flat=True)) == [50_000, 60_500]
    assert spans.get(pk=old.pk).superseded_at


def test_uas_units_are_never_aggregated(staff):
    switch = {"first_day": DAY + timedelta(days=1), "is_on": True}
    assert "type" in refusals(staff.act("registry_aggregation_switch", type="UAS", **switch))
    staff.act("registry_aggregation_switch", type="UnAP", **switch)
    assert Aggregation.objects.get().type == "UnAP"


def test_zones_and_links_are_added_once(staff):
    assert "code" in refusals(staff.act("registry_zone_new", code="nord", name="Again"))
    staff.act("registry_zone_new", code="tuni", name="Tunisia")
    staff.act("registry_zone_rename", Zone(code="TUNI"), name="Tunisie")
    assert Zone.objects.get(code="TUNI").name == "Tunisie"
    assert refusals(staff.act("registry_link_new", one="TUNI", other="TUNI"))
    assert not refusals(staff.act("registry_link_new", one="TUNI", other="SICI"))
    assert refusals(staff.act("registry_link_new", one="SICI", other="TUNI"))
    assert Link.objects.get(zone_b="TUNI").zone_a_id == "SICI"


def test_staff_open_an_operators_first_account_with_a_strong_password(staff):
    weak = ACCOUNT | {"password": "short"}
    assert "password" in refusals(staff.act("registry_user_new", operator="ALFA", **weak))
    staff.act("registry_user_new", operator="ALFA", **ACCOUNT)
    user = User.objects.get(username="desk@ALFA")
    assert user.check_password(PASSWORD)
    staff.act("registry_user_password", user, password="another long password")
    staff.act("registry_user_amend", user, role="viewer", language="it")
    user.refresh_from_db()
    assert user.check_password("another long password")
    assert (user.role, user.is_active, user.is_staff) == ("viewer", False, False)


def test_only_a_superuser_keeps_the_accounts_of_staff(market, staff):
    staff.act("registry_user_new", **ACCOUNT)
    member, boss = AdminClient(User.objects.get(username="desk")), market.user(None)
    for page in (
        member.act("registry_user_new", **ACCOUNT | {"username": "twin"}),
        member.act("registry_user_password", boss, password="another long password"),
        member.act("registry_user_token", boss, name="x"),
    ):
        assert "Only a superuser" in str(refusals(page))


def test_a_tokens_secret_is_shown_once_and_the_token_can_be_revoked(market, staff):
    page = staff.act("registry_user_token", market.user("ALFA"), name="ETRM")
    token = Token.objects.get(digest=Token.digest_of(re.search(r"congrua_[\w-]{43}", page.text)[0]))
    staff.act("registry_token_revoke", token)
    assert not Token.objects.get().is_valid
