import pytest

from tests.api import Api, refusal
from tests.market import DAY, EVE, at
from tests.nominations.stories import oversell_in_sud

LISTS = ("nominations/", "nomination-warnings/", "rectified-nominations/", "balance-nominations/")


@pytest.fixture
def checked(market):
    oversell_in_sud(market).advance(at(EVE, 17, 1))
    return market


def test_a_rectified_nomination_has_the_steps_of_each_change(checked):
    rows = Api.of(checked, "ALFA").rows("rectified-nominations/", day=DAY, changed="true")
    assert [row["unit"] for row in rows] == ["A_FARM", "A_FLEX"]
    flex = rows[1]
    assert [flex[name][0] for name in ("basis", "origin", "position_mw", "final_mw")] == [
        "preliminary",
        "explicit",
        "-50.000",
        "61.000",
    ]
    [change] = flex["changes"]
    assert [(step["rule"], step["before_mw"], step["after_mw"]) for step in change["steps"]] == [
        ("explicit", None, "110.000"),
        ("margin", "110.000", "100.000"),
        ("position", "100.000", "61.000"),
    ]
    assert change["steps"][-1]["figures_mw"] == {"group_total": "127.000", "net_sale": "61.000"}

    del flex["changes"]
    alfa = Api.of(checked, "ALFA")
    assert alfa.rows("rectified-nominations/", day=DAY, unit="A_FLEX", explain="false") == [flex]


def test_an_earlier_check_keeps_its_balance(checked):
    alfa = Api.of(checked, "ALFA")
    [warning] = alfa.rows("nomination-warnings/", day=DAY, cause="balance")
    assert (warning["zone"], warning["periods"], warning["largest_mw"]) == ("NORD", [2], "30.000")
    checked.nominate("ALFA", {"A_GAS": 80}, [2])
    checked.advance(at(EVE, 23, 4))
    assert alfa.rows("balance-nominations/", day=DAY) == []

    first = alfa.rows("congruity-checks/", day=DAY, is_final="false")[0]
    [balance] = alfa.rows("balance-nominations/", day=DAY, check=first["id"])
    assert (balance["unit"], balance["final_mw"][:2]) == ("BALANCE-INJECTION", ["0.000", "30.000"])

    [final] = alfa.rows("congruity-checks/", day=DAY, is_final="true")
    [flex] = alfa.rows("rectified-nominations/", day=DAY, check=final["id"], unit="A_FLEX")
    assert (flex["basis"][:2], flex["final_mw"][:2]) == (["final", None], ["61.000", None])
    assert refusal(alfa.get("balance-nominations/", day=EVE, check=first["id"]))[0] == 404


@pytest.mark.parametrize(("operator", "unit"), [("FLEX", "A_FLEX"), ("DELTA", "A_FARM")])
def test_a_bsp_or_delegate_gets_its_unit_and_nothing_of_the_group(checked, operator, unit):
    api = Api.of(checked, operator)
    assert {row["unit"] for path in LISTS for row in api.rows(path, day=DAY)} == {unit}
    [row] = api.rows("rectified-nominations/", day=DAY)
    step = row["changes"][0]["steps"][-1]
    assert (step["rule"], step["figures_mw"], "127" in step["text"]) == ("position", {}, False)
    preview = api.get("nomination-previews/", day=DAY).json()
    assert "margins alone" in preview["note"]
    assert ([row["margins_alone"] for row in preview["units"]], preview["balances"]) == ([True], [])


def test_others_see_nothing_of_a_brp_and_staff_see_what_it_sees(checked):
    for path in LISTS:
        own = Api.of(checked, "ALFA").rows(path, day=DAY)
        assert own
        assert Api.of(checked, None).rows(path, day=DAY, brp="ALFA") == own
        assert Api.of(checked, "BETA").rows(path, day=DAY, brp="ALFA") == []
        assert Api.of(checked, "TERNA").rows(path, day=DAY) == []
        assert Api(None).get(path, day=DAY).status_code == 401


def test_pages_follow_on_without_gap_or_repeat(checked):
    alfa = Api.of(checked, "ALFA")
    for path in LISTS[:3]:
        first = alfa.get(path, day=DAY, limit=2).json()
        second = alfa.client.get(first["next"]).json()
        assert first["results"] + second["results"] == alfa.rows(path, day=DAY)[:4]
