import csv
from datetime import timedelta
from io import BytesIO

import pytest
from django.urls import reverse

from markets.common.actors import Role
from markets.registry.models import Margins
from markets.registry.services.aggregation import switch_aggregation
from tests.market import DAY, STAFF, Market, accepted

UNITS, PORTFOLIOS, MARGINS, TEMPLATE = (
    reverse(f"registry:{name}", args=[DAY])
    for name in ("units", "portfolios", "margins", "margins_template")
)
ALFAS = ["A_FARM", "A_FLEX", "A_GAS", "A_LOAD", "A_SUN", "A_WIND"]
NEW_UNIT = "unit,name,brp,zone,type,min_mw,max_mw\nB_NEW,Diga,BETA,SUD,UVZ,0,12.5"


def rows(client, url, **query):
    return list(csv.DictReader(client.get(url, {"download": "csv", **query}).text.splitlines()))


def unit_page(code):
    return reverse("registry:unit_margins", args=[DAY, code])


def send_file(client, url, content, name="table.csv"):
    file = BytesIO(content)
    file.name = name
    return client.post(url, {"file": file}).context["submission"]


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        ("ALFA", ALFAS),
        ("BETA", ["B_GAS"]),
        ("FLEX", ["A_FLEX"]),
        ("DELTA", ["A_FARM"]),
        ("TERNA", [*ALFAS, "B_GAS"]),
    ],
)
def test_each_operator_sees_the_units_that_concern_it(market, client, operator, expected):
    market.delegate("A_FARM")
    client.force_login(market.user(operator, Role.VIEWER))
    for url, column in ((UNITS, "unit"), (PORTFOLIOS, "portfolio"), (MARGINS, "unit")):
        assert sorted({row[column] for row in rows(client, url)}) == expected
        page = client.get(url).text
        assert [code for code in [*ALFAS, "B_GAS"] if code in page] == expected


def test_another_operators_unit_looks_like_one_that_does_not_exist(market, client):
    client.force_login(market.user("BETA"))
    assert [client.get(unit_page(code)).status_code for code in ("A_GAS", "NONE")] == [404, 404]
    answers = [
        client.post(MARGINS, {"cells": f"unit,period,min_mw,max_mw\n{code},1,-5,0"})
        for code in ("A_LOAD", "NONE")
    ]
    (hidden,), (absent,) = (answer.context["submission"].faults for answer in answers)
    assert (hidden.code, hidden.message) == (absent.code, absent.message)


def test_only_ternas_traders_upload_units(market, client):
    for operator, role in (("BETA", Role.MANAGER), ("TERNA", Role.VIEWER)):
        client.force_login(market.user(operator, role))
        assert "Register or change units" not in client.get(UNITS).text
        assert client.post(UNITS, {"cells": NEW_UNIT}).status_code == 403
    client.force_login(market.user("TERNA", Role.TRADER))
    accepted(client.post(UNITS, {"cells": NEW_UNIT}).context["submission"])
    (unit,) = rows(client, UNITS, q="diga")
    assert (unit["unit"], unit["max_mw"], unit["traded_in"]) == ("B_NEW", "12.500", "B_NEW")


def test_the_download_of_units_uploads_as_no_change(market, client):
    switch_aggregation(STAFF, "UnAP", DAY, True)
    client.force_login(market.user("TERNA"))
    sent = accepted(send_file(client, UNITS, client.get(UNITS, {"download": "csv"}).content))
    assert (sent.stored_count, sent.skipped_count) == (0, 7)


def test_a_portfolio_shows_its_units_and_its_delegate(market, client):
    accepted(
        market.register(
            "unit,brp,zone,type,technology,min_mw,max_mw\nA_ROOF,ALFA,SUD,UnAP,solar,0,1"
        )
    )
    switch_aggregation(STAFF, "UnAP", DAY, True)
    market.delegate("ALFA:SUD:UnAP:injection:solar")
    client.force_login(market.user("DELTA"))
    (portfolio,) = rows(client, PORTFOLIOS)
    assert (portfolio["units"], portfolio["delegate"]) == ("A_FARM A_ROOF", "DELTA")


def test_the_limits_in_force_show_beside_what_was_sent(market, client):
    accepted(market.margins("unit,period,min_mw,max_mw\nA_GAS,2,0,100\nA_GAS,3,0,100"))
    accepted(market.margins("unit,period,interval_min_mw,interval_max_mw\nA_GAS,3,30,150"))
    client.force_login(market.user("ALFA"))
    shown = ("starts_at", "source", "max_mw", "in_force_min_mw", "in_force_max_mw")
    assert [[row[name] for name in shown] for row in rows(client, unit_page("A_GAS"))[:3]] == [
        ["00:00", "registered", "", "0.000", "200.000"],
        ["00:15", "margins", "100.000", "0.000", "100.000"],
        ["00:30", "interval", "100.000", "30.000", "100.000"],
    ]
    grid = rows(client, MARGINS, source="interval")
    assert [(row["limit"], row["1"], row["3"]) for row in grid] == [
        ("max", "200.000", "100.000"),
        ("min", "0.000", "30.000"),
    ]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
@pytest.mark.parametrize("operator", ["ALFA", "TERNA"])
def test_the_template_sent_back_untouched_withdraws_nothing(market, client, operator, file_format):
    accepted(market.margins("unit,period,min_mw,max_mw\nA_LOAD,5,-20,0\nA_GAS,,0,80"))
    accepted(market.margins("unit,period,interval_min_mw,interval_max_mw\nA_LOAD,5,-9,-3"))
    client.force_login(market.user(operator))
    template = client.get(TEMPLATE, {"download": file_format}).content
    accepted(send_file(client, MARGINS, template, f"margins.{file_format}"))
    assert Margins.objects.latest("id").submission.door == "api"


@pytest.mark.parametrize(("rulebook", "periods"), [("tide", 96), ("hourly-2021", 24)])
def test_a_holders_template_has_the_periods_of_its_consumption_units(db, client, rulebook, periods):
    client.force_login(Market.small(rulebook=rulebook).user("ALFA"))
    assert [(row["unit"], int(row["period"])) for row in rows(client, TEMPLATE)] == [
        ("A_LOAD", period) for period in range(1, periods + 1)
    ]


def test_margins_go_to_the_pages_day_and_no_viewer_sends_them(market, client):
    later = reverse("registry:margins", args=[DAY + timedelta(days=1)])
    cells = {"cells": "unit\tperiod\tmin_mw\tmax_mw\nA_LOAD\t1\t-20,5\t0"}
    client.force_login(market.user("ALFA", Role.VIEWER))
    assert "Send margins" not in client.get(later).text
    assert client.post(later, cells).status_code == 403
    client.force_login(market.user("ALFA", Role.TRADER))
    accepted(client.post(later, cells).context["submission"])
    lowest = [rows(client, url, q="A_LOAD", limit="min")[0]["1"] for url in (MARGINS, later)]
    assert lowest == ["-100.000", "-20.500"]
