import re
from io import BytesIO

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from markets.common.actors import Role
from markets.timetable.rules.rulebooks import BUILT_IN
from nominations.queries.results import checks_of
from nominations.table_check import check_table
from tests.market import DAY, EVE, at, upload
from tests.nominations.stories import add_units, oversell_in_sud

RESULTS = reverse("nominations:results", args=[DAY])


@pytest.fixture
def checked(market):
    oversell_in_sud(market).advance(at(EVE, 17, 1))
    return market


@pytest.fixture
def visit(client, market):
    def visit(operator, path=RESULTS, **query):
        client.force_login(market.user(operator, Role.VIEWER))
        return client.get(path, query)

    return visit


def marked(response):
    return re.findall(r'aria-label="([0-9.]+, [^"]+)">(\S)', response.text)


def units(response):
    return [row.record.unit for row in response.context["table"].paginated_rows]


def test_a_changed_cell_has_a_sign_and_words_and_opens_its_steps(checked, visit):
    assert ("61.000, Cut to the position", "▼") in marked(visit("ALFA"))
    page = visit("ALFA", unit="A_FLEX", period=1).text
    assert "Cut by 10.000 MW: the unit&#x27;s margins run from 0.000 to 100.000 MW." in page
    assert "your units in SUD nominate 127.000 MW against a sale of 61.000 MW" in page
    assert (page.count('<figure class="chart">'), page.count("Result: 61.000 MW")) == (1, 1)


def test_a_balance_nomination_leads_the_table_and_is_explained(checked, visit):
    response = visit("ALFA")
    assert units(response)[0] == "BALANCE-INJECTION"
    assert ("30.000, Left to balance", "◆") in marked(response)
    assert "end at 50.000 MW against a sale of 80.000 MW" in response.text


@pytest.mark.parametrize(("operator", "unit"), [("FLEX", "A_FLEX"), ("DELTA", "A_FARM")])
def test_a_bsp_or_delegate_gets_its_unit_and_nothing_of_the_group(checked, visit, operator, unit):
    response = visit(operator)
    assert units(response) == [unit]
    assert "pro rata" in response.text
    assert "127.000" not in response.text
    table = visit(operator, download="csv").text.splitlines()
    assert {line.split(",")[2] for line in table[1:]} == {unit}


def test_another_operators_unit_looks_like_one_that_does_not_exist(checked, visit):
    for key in ("A_FLEX", "ALFA/NORD/BALANCE-INJECTION", "NOWHERE"):
        response = visit("BETA", unit=key)
        assert (response.context["detail"], units(response)) == (None, ["B_GAS"])
        assert "That unit has no result here." in response.text
    assert units(visit("BETA", brp="ALFA")) == []
    assert units(visit(None, brp="BETA")) == ["B_GAS"]


def test_every_earlier_run_can_be_chosen(checked, visit):
    checked.nominate("ALFA", {"A_GAS": 80}, [2])
    checked.advance(at(EVE, 23, 4))
    first, *_, final = checks_of(DAY)
    assert "BALANCE-INJECTION" not in units(visit("ALFA"))
    assert "BALANCE-INJECTION" in units(visit("ALFA", check=first.pk))
    response = visit("ALFA", check=final.pk, unit="A_GAS", period=2)
    assert response.context["table"].periods == [(1, "00:00", "final")]
    assert response.context["detail"].period == 1
    assert all(f'<option value="{check.pk}"' in response.text for check in checks_of(DAY))
    assert visit("ALFA", check="last").status_code == 404


def test_filters_narrow_the_page_and_its_download(checked, visit):
    assert units(visit("ALFA", zone="SUD", sort="-unit")) == ["A_FLEX", "A_FARM"]
    assert units(visit("ALFA", is_changed="False")) == ["A_GAS", "A_LOAD", "A_SUN", "A_WIND"]
    assert visit("ALFA", type="balance", download="csv").text.splitlines()[1:] == [
        "ALFA,NORD,BALANCE-INJECTION,2,balance,0.000,30.000,"
    ]


def test_the_download_is_what_the_command_prints(market, visit):
    market.positions({"B_GAS": -400}, range(1, 97))
    market.nominate("BETA", {"B_GAS": "350.125"}, range(1, 97))
    market.advance(at(EVE, 17, 1))
    table = "unit,brp,zone,type,period,position_mw,nomination_mw,min_mw,max_mw\n" + "".join(
        f"B_GAS,BETA,NORD,UAS,{period},-400,350.125,0,300\n" for period in range(1, 97)
    )
    printed, _ = check_table(upload(table), BUILT_IN["tide"].nominations, DAY)
    assert visit("BETA", download="csv").content == printed

    rows = list(
        openpyxl.load_workbook(BytesIO(visit("BETA", download="xlsx").content)).active.values
    )
    assert len(rows) == 1 + 2 * 96
    assert rows[-1] == ("BETA", "NORD", "B_GAS", 96, "explicit", 350.125, 300, "margin")


def test_before_any_check_the_page_says_so_and_no_file_is_offered(market, visit):
    files = reverse("messaging:results", args=[DAY])
    assert "No check has run for this day yet." in visit("ALFA").text
    assert f"{RESULTS}?download=csv" not in visit("ALFA", files).text
    market.advance(at(EVE, 17, 1))
    assert f"{RESULTS}?download=csv" in visit("ALFA", files).text


@pytest.mark.parametrize(
    "path",
    [
        RESULTS,
        *(reverse(f"nominations:{n}", args=[DAY]) for n in ("warnings", "findings")),
        reverse("desk"),
    ],
)
def test_the_count_of_queries_does_not_grow_with_the_units(market, client, path):
    client.force_login(market.user("BETA"))
    counts = []
    for first, count, until in [(0, 2, at(EVE, 17, 1)), (2, 40, at(EVE, 22, 31))]:
        add_units(market, count, first, ("NORD", "SUD", "SICI"))
        market.advance(until)
        client.get(path)
        with CaptureQueriesContext(connection) as queries:
            assert "B_00" in client.get(path).text
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_all_warnings_of_a_day_download_with_their_periods(market, visit):
    oversell_in_sud(market)
    path = reverse("nominations:warnings", args=[DAY])
    assert visit("ALFA", path, cause="balance", download="csv").text.splitlines() == [
        "unit,brp,zone,cause,periods,largest_mw,worst_period,day",
        "BALANCE-INJECTION,ALFA,NORD,balance,2,30.000,2,2026-03-10",
    ]
