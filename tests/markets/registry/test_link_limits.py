import pytest
from django.urls import reverse

from markets.registry.queries.links import link_limits
from markets.registry.services.links import submit_link_limits
from tests.admin_client import AdminClient
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, Market, accepted, codes, upload

PAGE = reverse("registry:link_limits", args=[DAY])
HEADER = "from_zone,to_zone,minutes,period,limit_mw\n"
LIMITS = HEADER + "NORD,CNOR,,,100\nNORD,CNOR,60,1,70\nNORD,CNOR,15,2,12.5\nSUD,CSUD,,,300\n"
SOUTHWARD_KW = [70_000, 12_500, 70_000, 70_000] + [100_000] * 92


@pytest.fixture
def market(db):
    return Market.small()


def southward(day=DAY):
    return link_limits(day)["NORD", "CNOR"].tolist()


def test_a_shorter_span_prevails_and_the_other_direction_stays_shut(market, client):
    client.force_login(market.user("TERNA"))
    accepted(client.post(PAGE, {"cells": LIMITS}).context["submission"])
    assert southward() == SOUTHWARD_KW
    assert not link_limits(DAY)["CNOR", "NORD"].any()


def test_the_pages_file_and_the_admins_export_go_back_in_unchanged(market, client):
    admin = AdminClient(market.user(None))
    accepted(admin.import_file("link-limits", LIMITS, day=DAY))
    client.force_login(market.user("ALFA"))
    files = (client.get(PAGE, {"download": "csv"}).getvalue(), admin.export("link-limits"))
    for file in files:
        market.limits({("NORD", "CNOR"): 1})
        accepted(admin.import_file("link-limits", file))
        assert southward() == SOUTHWARD_KW


def test_terna_sends_a_series_by_api_and_every_operator_reads_it(market):
    row = {"from_zone": "NORD", "to_zone": "CNOR", "period": 2, "limit_mw": ["5", "6.5"]}
    assert Api.of(market, "TERNA").post("link-limits/", {"rows": [row]}, day=DAY).status_code == 201
    trader = Api.of(market, "ALFA")
    (limit,) = trader.rows("link-limits/", day=DAY, from_zone="NORD", to_zone="CNOR")
    assert limit["limit_mw"][:4] == ["0.000", "5.000", "6.500", "0.000"]
    assert refusal(trader.post("link-limits/", {"rows": [row]}, day=DAY))[0] == 403


@pytest.mark.parametrize(
    ("row", "day", "code"),
    [
        ("NORD,SICI,,,5", DAY, "unknown_link"),
        ("NORD,CNOR,45,1,5", DAY, "bad_length"),
        ("NORD,CNOR,60,25,5", DAY, "bad_period"),
        ("NORD,CNOR,,,5", EVE.replace(day=EVE.day - 1), "gate_closed"),
    ],
)
def test_one_bad_row_refuses_all_limits(market, row, day, code):
    sent = submit_link_limits(STAFF, upload(f"{HEADER}SUD,CSUD,,,300\n{row}\n"), day)
    assert codes(sent) == [code]
    assert not link_limits(day)["SUD", "CSUD"].any()
