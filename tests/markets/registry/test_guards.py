"""What staff could do to the registry by a slip."""

import re

import pytest
from django.urls import reverse

from markets.common.actors import Role
from markets.common.faults import Refused
from markets.registry.models import Operator, Registration, Unit, User
from markets.registry.resources import as_row
from markets.registry.services.operators import import_operators
from markets.registry.services.units import register_units
from markets.registry.services.users import add_user, change_user
from tests.admin_client import AdminClient, refusals
from tests.market import DAY, EVE, PASSWORD, STAFF, accepted, at, upload

HEADER = "unit,brp,zone,type,min_mw,max_mw,portfolio\n"


@pytest.fixture
def staff(market):
    return AdminClient(market.user(None))


def faults(submission):
    return [(fault.code, fault.row, fault.column) for fault in submission.faults]


@pytest.mark.parametrize("code", ["A_SUN", "a_sun"])
def test_registering_a_unit_takes_none_from_its_brp(staff, code):
    row = as_row(Registration.objects.get(unit="A_SUN")) | {"brp": "BETA", "first_day": DAY}
    fields = {name: value for name, value in row.items() if value is not None}
    assert "unit" in refusals(staff.act("registry_registration_new", **fields | {"unit": code}))
    assert Registration.objects.get(unit__code__iexact=code).brp_id == "ALFA"


def test_a_new_user_is_announced_by_the_name_that_signs_in(market, staff):
    fields = {"operator": "ALFA", "role": "viewer", "language": "en", "password": PASSWORD}
    page = staff.get(staff.act("registry_user_new", username="anna", **fields).url)
    assert ">anna@ALFA can now sign in." in page.text
    assert "username" in refusals(staff.act("registry_user_new", username="Anna", **fields))
    with pytest.raises(Refused, match="ANNA@ALFA differs from anna@ALFA only"):
        add_user(market.actor("ALFA"), "ANNA", "a@example.org", "viewer", PASSWORD)


def test_no_new_code_differs_from_another_by_case_alone(market, staff):
    assert "operator" in refusals(staff.act("registry_operator_new", operator="alfa", name="x"))
    twins = staff.import_file("operators", "operator\nNOVA\nnova\n")
    assert faults(twins) == [("case_twin", 3, "operator")]
    for rows, row, column in (
        ("a_gas,ALFA,SUD,UVN,0,1,", 2, "unit"),
        ("N1,ALFA,SUD,UVN,0,1,a_gas", 2, "portfolio"),
        ("N1,ALFA,SUD,UVN,0,1,P\nN2,ALFA,SUD,UVN,0,1,p", 3, "portfolio"),
        ("N1,alfa,SUD,UVN,0,1,", 2, "brp"),
    ):
        sent = register_units(STAFF, upload(f"{HEADER}{rows}\n"), add_operators=True)
        assert faults(sent) == [("case_twin", row, column)]


def test_twins_from_before_the_upgrade_go_on_working(market):
    Operator.objects.create(code="alfa", name="Twin", is_brp=True)
    Unit.objects.create(code="a_gas")
    accepted(import_operators(STAFF, upload("operator,name\nalfa,Lower\nALFA,Upper\n")))
    accepted(market.register(f"{HEADER}a_gas,alfa,SUD,UVN,0,1,\n"))
    assert Registration.objects.get(unit="a_gas").brp.name == "Lower"
    assert Registration.objects.get(unit="A_GAS").brp.name == "Upper"


@pytest.mark.parametrize("role", ["brp", "bsp"])
def test_an_operator_keeps_a_role_until_its_last_unit_has_ended(market, staff, role):
    accepted(import_operators(STAFF, upload("operator,is_brp,is_bsp\nNOVA,yes,yes\n")))
    unit = f"unit,brp,bsp,zone,type,min_mw,max_mw,last_day\nN1,NOVA,NOVA,SUD,UVN,0,1,{EVE}\n"
    accepted(market.register(unit))
    loss = f"operator,is_{role}\nNOVA,no\n"
    assert faults(staff.import_file("operators", loss)) == [("role_in_use", 2, f"is_{role}")]
    assert f"is_{role}" in refusals(
        staff.act("registry_operator_amend", Operator("NOVA"), name="x")
    )
    market.jump(at(DAY, 0, 1))
    accepted(import_operators(STAFF, upload(loss)))


def test_a_stale_form_overwrites_nothing(market, staff):
    user = market.user("ALFA", Role.TRADER)
    url = reverse("admin:registry_user_amend", args=[user.pk])

    def opened():
        seen = re.search(r'name="_seen" value="(\w+)"', staff.get(url).text)[1]
        return {"_seen": seen, "role": "trader", "language": "it", "is_active": True}

    stale = opened()
    change_user(market.actor("ALFA"), user, is_active=False)
    for _ in range(2):
        page = staff.post(url, stale)
        assert "changed since" in str(refusals(page))
        assert stale["_seen"] in page.text
    assert not User.objects.get(pk=user.pk).is_active
    assert refusals(staff.post(url, opened())) is None
    assert User.objects.get(pk=user.pk).is_active


def test_a_form_of_a_registration_that_was_replaced_is_stale(market, staff):
    standing = Registration.objects.get(unit="A_SUN")
    url = reverse("admin:registry_registration_amend", args=[standing.pk])
    page = staff.get(url)
    opened = page.context["form"].initial
    fields = {name: value for name, value in opened.items() if value is not None}
    fields["_seen"] = page.context["seen"]
    assert refusals(staff.post(url, fields | {"brp": "BETA"})) is None
    assert "changed since" in str(refusals(staff.post(url, fields)))
