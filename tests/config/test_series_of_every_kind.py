"""Hours, times, measures and letter case reach every table that is a series, at every door."""

import csv
from datetime import date
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from markets.auctions.queries.offers import offers_of
from markets.auctions.services.submit import submit_offers
from markets.common.calendar import ONE_DAY
from markets.common.intake.kinds import all_kinds
from markets.common.models import Submission
from markets.common.quantities import EMPTY, mw_text
from markets.positions.services.imports import import_positions
from markets.registry.models import Unit
from markets.registry.services.links import submit_link_limits
from nominations.models import Nomination
from nominations.services.submit import submit_nominations
from tests.api import Api
from tests.guarantees.accounts.desk import Desk
from tests.market import DAY, EVE, STAFF, Market, accepted, at, codes, upload
from tests.markets.balancing.site.building import Balancing

CASES = Path(__file__).parents[1] / "nominations/cases/files"
NAMES = sorted(path.name.split(".")[0] for path in CASES.glob("*.expected.csv"))
UNIT_HEADER = "unit,brp,zone,type,side,technology,min_mw,max_mw\n"


def register(market, *units):
    rows = (f"{unit},ALFA,NORD,UnAP,injection,solar,0,2000\n" for unit in units)
    accepted(market.register(UNIT_HEADER + "".join(rows)))


def nominated():
    return sorted(
        (each.unit_id, str(each.day), period, mw_text(kw))
        for each in Nomination.objects.current()
        for period, kw in enumerate(each.quantity_kw.tolist(), 1)
        if kw != EMPTY
    )


def file(text):
    return SimpleUploadedFile("table.csv", text.encode())


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("door", ["upload", "paste", "api file", "api rows"])
def test_a_case_stores_its_expected_rows(db, client, name, door):
    text = (CASES / f"{name}.csv").read_text()
    _, *rows = csv.reader((CASES / f"{name}.expected.csv").read_text().splitlines())
    day = date.fromisoformat(rows[0][1])
    market = Market.small(at(day - ONE_DAY, 14))
    register(market, "UP_A", "UP_B")
    cells = list(csv.reader(text.splitlines(), delimiter=";" if ";" in text else ","))
    client.force_login(market.user("ALFA"))
    page = reverse("nominations:grid-send", args=[day])
    if door == "upload":
        client.post(page, {"file": file(text)})
    elif door == "paste":
        client.post(page, {"cells": "\r\n".join(map("\t".join, cells))})
    elif door == "api file":
        Api.of(market, "ALFA").post("nominations/", text.encode(), "text/csv")
    else:
        # A program writes decimal points, and no totals.
        header, *body = (row for row in cells if row[0] != "Totale")
        records = [
            dict(zip(header, (c.replace(",", ".") for c in row), strict=True)) for row in body
        ]
        Api.of(market, "ALFA").post("nominations/", {"rows": records})
    accepted(Submission.objects.get(kind="nominations"))
    assert nominated() == sorted((unit, on, int(period), mw) for unit, on, period, mw in rows)


def test_every_table_with_periods_is_read_as_a_series():
    with_periods = [kind for kind in all_kinds().values() if kind.layout.has("period")]
    assert len(with_periods) >= 11
    assert [kind.name for kind in with_periods if not kind.layout.series] == []


def test_hours_stay_hours_under_an_hourly_rulebook(db):
    market = Market.small(rulebook="hourly-2021")
    alfa = market.actor("ALFA")
    accepted(submit_nominations(alfa, upload("unit;H2 (kWh)\nA_GAS;1500"), DAY))
    assert nominated() == [("A_GAS", str(DAY), 2, "1.500")]
    assert codes(submit_nominations(alfa, upload("unit;01:15\nA_GAS;1"), DAY)) == ["bad_length"]


def test_a_code_is_taken_in_any_letter_case_unless_two_differ_by_case_alone(market):
    def send(rows):
        return submit_nominations(market.actor("ALFA"), upload("unit,1\n" + rows), DAY)

    # Release 0.1.0 let both be registered.
    Unit.objects.bulk_create([Unit(code="Twin"), Unit(code="TWIN")])
    register(market, "Twin", "TWIN")
    accepted(send("a_gas,1\nTwin,2\nTWIN,3"))
    assert [(unit, mw) for unit, _, _, mw in nominated()] == [
        ("A_GAS", "1.000"),
        ("TWIN", "3.000"),
        ("Twin", "2.000"),
    ]
    assert codes(send("twin,1")) == ["no_title"]
    assert codes(send("a_gas,1\nA_GAS,2")) == ["duplicate_row"]
    # Nothing tells how another operator's unit is spelt, or that it exists.
    assert [fault.facts["value"] for fault in send("b_gas,1").faults] == ["b_gas"]


def test_an_hour_of_an_offer_is_one_product_or_else_four_quarters(db):
    market = Market.small(at(EVE, 11))
    alfa, sent = market.actor("ALFA"), upload("Ora;Lato;Prezzo;a_gas\n2;vendita;90;5")

    def products(session):
        accepted(submit_offers(alfa, sent, DAY, session))
        rows = offers_of(alfa, DAY, session)
        return [(row.portfolio, row.minutes, row.period, row.quantity_kw) for row in rows]

    assert products("MGP") == [("A_GAS", 60, 2, 5_000)]
    market.advance(at(EVE, 13))
    assert products("MI-A1") == [("A_GAS", 15, period, 5_000) for period in (5, 6, 7, 8)]


def test_a_turned_table_of_cet_offers_keeps_its_portfolios_apart(db):
    desk = Desk()
    desk.contract(-30)
    api = Api.of(desk.market, "ALFA")
    api.post("cet-offers/", b"Ora;side;price;A_GAS;A_WIND\n3;sell;10;5;7", "text/csv", day=DAY)
    listed = api.rows("cet-offers/", day=DAY)
    assert sorted(
        (row["portfolio"], row["first_period"], row["quantity_mw"]) for row in listed
    ) == [
        ("A_GAS", 3, ["5.000"]),
        ("A_WIND", 3, ["7.000"]),
    ]


def test_margins_limits_and_positions_come_by_the_clock(market):
    accepted(market.margins("unit;Orario;Minimo;Massimo (kW)\na_gas;00:15-00:45;0;1500"))
    sent = upload("from_zone;to_zone;H1\nNORD;CNOR;100")
    accepted(submit_link_limits(market.actor("TERNA"), sent, DAY))
    accepted(import_positions(STAFF, upload("Ora;A_GAS (MWh)\n1;(70)"), DAY))
    api = Api.of(market, None)

    def first_five(path, name, **filters):
        return api.rows(path, day=DAY, **filters)[0][name][:5]

    assert first_five("margins/", "max_mw", unit="A_GAS") == [None, "1.500", "1.500", None, None]
    limits = first_five("link-limits/", "limit_mw", from_zone="NORD", to_zone="CNOR")
    assert limits == [*["100.000"] * 4, "0.000"]
    positions = first_five("positions/", "position_mw", portfolio="A_GAS")
    assert positions == [*["-70.000"] * 4, "0.000"]


def test_the_hours_of_balancing_come_by_the_clock(market):
    Balancing(market).ready()
    api = Api.of(market, "TERNA")
    api.post(
        "balancing-needs/", b"market;zone;Ora;energy_kwh\nMSD;SUD;02:00;1500", "text/csv", day=DAY
    )
    listed = api.rows("balancing-needs/", day=DAY)
    assert [(row["period"], row["energy_mw"]) for row in listed] == [(3, "1.500")]
