import pytest

from tests.api import Api, refusal
from tests.market import DAY, EVE, PASSWORD

REQUEST = {"portfolio": "A_GAS", "delegate": "DELTA", "first_day": DAY, "last_day": DAY}
NEW_USER = {"name": "anna", "email": "anna@example.org", "role": "trader", "password": PASSWORD}


@pytest.fixture
def alfa(market):
    return Api.of(market, "ALFA")


def codes(rows):
    return [row["code"] for row in rows]


def test_me_names_the_user_and_operator(market, alfa):
    me = alfa.get("me/").json()
    assert (me["username"], me["operator"]["name"]) == ("manager@ALFA", "Alfa Energia")
    assert Api.of(market, None).get("me/").json()["operator"] is None


def test_directory_is_open_to_every_operator(alfa):
    assert codes(alfa.rows("operators/", is_brp="true")) == ["ALFA", "BETA"]
    assert len(alfa.rows("zones/", is_geographic="true")) == 7
    assert {"zone_a": "CNOR", "zone_b": "NORD"} in alfa.rows("links/")


def test_bsp_sees_the_unit_that_it_nominates_with_decimals_as_strings(market):
    (unit,) = Api.of(market, "FLEX").rows("units/", day=DAY)
    assert (unit["code"], unit["nominator"], unit["max_mw"]) == ("A_FLEX", "FLEX", "100.000")


def test_units_and_portfolios_filter(alfa):
    assert codes(alfa.rows("units/", zone="NORD", technology="solar")) == ["A_SUN"]
    assert alfa.rows("portfolios/", code="A_GAS")[0]["units"] == ["A_GAS"]


def test_staff_import_operators_and_terna_registers_units(market):
    operators = {"rows": [{"operator": "GAMMA", "name": "Gamma", "is_brp": True}]}
    assert Api.of(market, None).post("operators/", operators).status_code == 201
    units = "unit;nome;brp;zone;type;min_mw;max_mw\nG_1;Diga;GAMMA;SUD;UAS;0;12,5\n"
    assert Api.of(market, "TERNA").post("units/", units, "text/csv").status_code == 201
    (unit,) = Api.of(market, "GAMMA").rows("units/")
    assert (unit["name"], unit["max_mw"]) == ("Diga", "12.500")


def test_margins_sent_as_series_read_back_beside_the_limits_in_force(market, alfa):
    row = {"unit": "A_GAS", "period": 2, "min_mw": ["0", "0"], "max_mw": ["150.5", "0"]}
    assert Api.of(market, "TERNA").post("margins/", {"rows": [row]}, day=DAY).status_code == 201
    (margins,) = alfa.rows("margins/", day=DAY, unit="A_GAS")
    assert margins["max_mw"] == [None, "150.500", "0.000", *[None] * 93]
    assert margins["effective_max_mw"][:4] == ["200.000", "150.500", "0.000", "200.000"]
    assert alfa.rows("margins/", day=DAY, unit="B_GAS") == []


def test_rejected_table_names_row_and_field_and_keeps_its_acknowledgement(alfa):
    good = {"unit": "A_LOAD", "period": 1, "min_mw": "-5", "max_mw": "0"}
    rows = [good, good | {"period": 2, "min_mw": "much"}]
    response = alfa.post("margins/", {"rows": rows}, day=DAY)
    assert (*refusal(response), response.json()["row"]) == (422, "not_a_number", "min_mw", 2)
    kept = alfa.get(f"submissions/{response.json()['acknowledgement']}/").json()
    assert (kept["status"], kept["faults"]) == ("Reject", response.json()["faults"])
    assert alfa.rows("margins/", day=DAY, unit="A_LOAD")[0]["min_mw"][0] is None


def test_delegate_holds_the_portfolio_from_acceptance_until_the_end(market, alfa):
    delta = Api.of(market, "DELTA")
    path = f"delegations/{alfa.post('delegations/', REQUEST).json()['id']}/"
    assert delta.rows("portfolios/", day=DAY) == []
    assert refusal(alfa.post(f"{path}accept/")) == (403, "forbidden", None)
    assert delta.post(f"{path}accept/").json()["state"] == "accepted"
    assert codes(delta.rows("portfolios/", day=DAY)) == ["A_GAS"]
    assert alfa.post(f"{path}end/").json()["ended_from"] == str(DAY)
    assert delta.get(path).json()["state"] == "ended"
    assert delta.rows("portfolios/", day=DAY) == []


def test_declined_request_cannot_be_accepted(market, alfa):
    delta = Api.of(market, "DELTA")
    path = f"delegations/{alfa.post('delegations/', REQUEST).json()['id']}/"
    delta.post(f"{path}decline/")
    assert len(alfa.rows("delegations/", state="declined")) == 1
    assert refusal(delta.post(f"{path}accept/")) == (422, "wrong_state", None)


def test_delegation_starts_tomorrow_at_the_earliest(alfa):
    response = alfa.post("delegations/", REQUEST | {"first_day": EVE})
    assert refusal(response) == (422, "bad_day", "first_day")


def test_manager_adds_a_user_gives_them_a_token_and_shuts_them_out(alfa):
    user = alfa.post("users/", NEW_USER).json()
    anna = Api(alfa.post("tokens/", {"name": "etrm", "username": "anna@ALFA"}).json()["secret"])
    assert anna.rows("users/") == [user]
    assert alfa.patch(f"users/{user['id']}/", {"is_active": False}).json()["is_active"] is False
    assert anna.get("me/").status_code == 401


def test_weak_password_is_refused(alfa):
    assert refusal(alfa.post("users/", NEW_USER | {"password": "x"})) == (
        422,
        "invalid",
        "password",
    )


def test_last_manager_cannot_step_down(market, alfa):
    response = alfa.patch(f"users/{market.user('ALFA').pk}/", {"role": "viewer"})
    assert refusal(response) == (422, "last_manager", "role")


def test_secret_is_shown_once_and_dies_with_its_token(alfa):
    issued = alfa.post("tokens/", {"name": "etrm", "expires_at": "2099-01-01T00:00:00Z"}).json()
    assert issued["secret"] not in alfa.get("tokens/").text
    assert alfa.post(f"tokens/{issued['token']['id']}/revoke/").json()["is_valid"] is False
    assert Api(issued["secret"]).get("me/").status_code == 401
