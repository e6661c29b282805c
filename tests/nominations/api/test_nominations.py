import pytest

from markets.common.actors import Role
from markets.common.api.parsers import FILE_TYPES
from markets.common.models import Submission
from markets.common.tables import write_csv, write_xlsx
from tests.api import Api, refusal
from tests.market import DAY, EVE, at

HEADER, ROWS = ("unit", "period", "nomination_mw"), [("A_GAS", 1, "12.5"), ("A_GAS", 3, 0)]
SERIES = {"rows": [{"unit": "A_GAS", "nomination_mw": ["12.5", None, "0"]}]}


@pytest.fixture
def alfa(market):
    return Api.of(market, "ALFA")


def standing(api):
    return {row["unit"]: row["nomination_mw"][:3] for row in api.rows("nominations/", day=DAY)}


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        ({"rows": [dict(zip(HEADER, row, strict=True)) for row in ROWS]}, "application/json"),
        (SERIES, "application/json"),
        (write_csv(HEADER, ROWS), "text/csv"),
        (write_xlsx(HEADER, ROWS), next(name for name in FILE_TYPES if "sheet" in name)),
    ],
    ids=["rows", "series", "csv", "xlsx"],
)
def test_every_form_registers_the_same_and_0_is_not_empty(alfa, body, content_type):
    response = alfa.post("nominations/", body, content_type, day=DAY)
    assert (response.status_code, response.json()["stored_count"]) == (201, 2)
    assert standing(alfa) == {"A_GAS": ["12.500", None, "0.000"]}


def test_a_retry_with_the_same_key_does_not_undo_a_later_nomination(market, alfa):
    key = {"Idempotency-Key": "morning-run-1"}
    first = alfa.post("nominations/", SERIES, headers=key, day=DAY)
    market.nominate("ALFA", {"A_GAS": 7})
    assert alfa.post("nominations/", SERIES, headers=key, day=DAY).json() == first.json()
    assert standing(alfa)["A_GAS"][0] == "7.000"


def test_one_bad_row_refuses_all_and_is_named(alfa):
    rows = [*SERIES["rows"], {"unit": "B_GAS", "nomination_mw": ["1", "1", "1"]}]
    response = alfa.post("nominations/", {"rows": rows}, day=DAY)
    assert (refusal(response), response.json()["row"]) == ((422, "no_title", "unit"), 2)
    assert standing(alfa) == {}


def test_a_revocation_takes_the_periods_named_or_else_all_open_ones(market, alfa):
    market.nominate("ALFA", {"A_GAS": 5}, [1, 2, 3])
    body = {"day": str(DAY), "units": ["A_GAS"]}
    assert alfa.post("nomination-revocations/", body | {"periods": [2]}).status_code == 201
    assert standing(alfa) == {"A_GAS": ["5.000", None, "5.000"]}
    market.advance(at(EVE, 23, 4))
    assert alfa.post("nomination-revocations/", body).json()["status"] == "Accept"
    assert refusal(alfa.post("nomination-revocations/", body | {"periods": [1]}))[0] == 422
    assert standing(alfa) == {"A_GAS": ["5.000", None, None]}


def test_neither_a_viewer_nor_another_operator_can_write(market, alfa):
    market.nominate("ALFA", {"A_GAS": 5})
    for api, status in [(Api.of(market, "ALFA", Role.VIEWER), 403), (Api.of(market, "BETA"), 422)]:
        assert api.post("nominations/", SERIES, day=DAY).status_code == status
        assert api.post("nomination-previews/", SERIES, day=DAY).status_code == status
        body = {"day": str(DAY), "units": ["A_GAS"]}
        assert api.post("nomination-revocations/", body).status_code == status
    assert standing(alfa) == {"A_GAS": ["5.000", None, None]}


def test_a_preview_shows_the_check_and_stores_nothing(market, alfa):
    market.positions({"A_GAS": -10})
    submissions = Submission.objects.count()
    preview = alfa.post("nomination-previews/", SERIES, day=DAY).json()
    [gas] = [row for row in preview["units"] if row["unit"] == "A_GAS"]
    assert (gas["start_mw"][0], gas["final_mw"][0], preview["note"]) == ("12.500", "10.000", None)
    worst = preview["warnings"][0]
    assert (worst["cause"], worst["periods"], worst["largest_mw"]) == ("position", [1], "2.500")
    assert (standing(alfa), Submission.objects.count()) == ({}, submissions)
