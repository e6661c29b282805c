"""Last week ALFA sold 1,000 € on MGP and bought 250 € on MI-A1, at 22%, and was 50 € short."""

import csv
from datetime import timedelta
from decimal import Decimal
from io import BytesIO

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook
from pypdf import PdfReader

from markets.ledger.models import LedgerLine
from markets.registry.models import Operator
from tests.api import ROOT, Api, refusal
from tests.guarantees.funding import fund
from tests.market import DAY, EVE, at
from tests.settlement.statements.billing import LAST_MONDAY, MONDAY, NEXT_MONDAY, bill, close_on

WEEK = {"week": LAST_MONDAY}


@pytest.fixture
def market(market):
    fund(market, "ALFA", 100_000)
    bill(LAST_MONDAY, 5, periods=(1, 96))
    bill(LAST_MONDAY + timedelta(6), "-2.5", market="MI-A1", unit="A_SUN")
    bill(LAST_MONDAY, "-0.25", 200, market="imbalance")
    bill(LAST_MONDAY, 7, operator="BETA", unit="B_GAS")
    return market


@pytest.fixture
def alfa(market, client):
    client.force_login(market.user("ALFA"))
    return client


@pytest.fixture
def corrected(market):
    """ALFA's second statement: a sale of 100 €, and last week's 1,000 € corrected to 800 €."""
    Operator.objects.filter(code="ALFA").update(name="Alfa & <Ștefan> S.p.A.")
    close_on(market, MONDAY)
    bill(LAST_MONDAY, 4, periods=(1, 96))
    bill(DAY, 1)
    [statement] = close_on(market, NEXT_MONDAY)
    return statement


def rows_of(response):
    return list(csv.DictReader(response.getvalue().decode().splitlines()))


def test_the_page_adds_up_a_week_by_counterparty_and_market(alfa):
    page = alfa.get(reverse("statements:overview"), WEEK)
    assert [
        (part.code, part.total.gross_eur, [market.code for market in part.parts])
        for part in page.context["summary"]
    ] == [("GME", 915, ["MGP", "MI-A1"]), ("Terna", -61, ["imbalance"])]
    assert page.context["total"].gross_eur == 854
    for words in ("Imbalance is an estimate", "To receive", "closes on Fri 15 May 2026"):
        assert words in page.text


@pytest.mark.parametrize(("language", "shown"), [("en", "-1,234.568"), ("it", "-1.234,568")])
def test_sums_of_energy_line_up_at_the_kwh(market, alfa, language, shown):
    bill(LAST_MONDAY, "-1234.5675", market="imbalance")
    Operator.objects.get(code="ALFA").users.update(language=language)
    page = alfa.get(reverse("statements:overview"), WEEK)
    assert page.text.count(f'<td class="number">{shown}</td>') == 2  # Terna, and its imbalance.


def test_staff_see_all_operators_or_one(market, client):
    client.force_login(market.user(None))
    url = reverse("statements:overview")
    assert client.get(url, WEEK).context["total"].net_eur == 1400
    assert client.get(url, WEEK | {"operator": "BETA"}).context["total"].net_eur == 700
    assert client.get(url, WEEK | {"operator": "NOBODY"}).status_code == 404


def test_an_operator_cannot_name_another(alfa):
    page = alfa.get(reverse("statements:overview"), WEEK | {"operator": "BETA"})
    assert page.context["total"].net_eur == 700
    assert "B_GAS" not in page.text


def test_a_trade_without_a_price_is_listed_and_not_counted(market, alfa):
    market.positions({"A_GAS": -8})
    page = alfa.get(reverse("statements:overview"), {"week": DAY})
    assert "MGP, A_GAS: 2.000 MWh" in page.text
    assert page.context["total"].gross_eur == 0


def test_missing_readings_and_prices_are_shown_as_missing(market, alfa):
    url, warning = reverse("statements:overview"), "Part of the imbalance is missing"
    assert warning not in alfa.get(url, WEEK).text
    market.advance(at(EVE, 23, 5))
    market.jump(at(DAY + timedelta(1), 9))
    # Both the eve and the day have had a final check.
    page = alfa.get(url, {"week": DAY}).text
    for words in (warning, "Days that lack readings: 2.", "Days that lack prices: 2."):
        assert words in page


def test_more_lines_take_no_more_queries(alfa):
    def queries():
        with CaptureQueriesContext(connection) as made:
            alfa.get(reverse("statements:overview"), WEEK)
        return len(made)

    queries()
    few = queries()
    for number in range(10):
        bill(LAST_MONDAY, 1, unit=f"UNIT_{number}")
    assert queries() == few


def test_the_download_follows_the_filters_and_is_the_apis_file(market, alfa):
    url, api = reverse("statements:overview"), Api.of(market, "ALFA").client
    [row] = rows_of(alfa.get(url, WEEK | {"download": "csv", "q": "sun"}))
    assert rows_of(api.get(f"{ROOT}settlement-lines/file/", WEEK | {"unit": "a_sun"})) == [row]
    figures = ("day", "energy_mwh", "price", "net_eur", "vat_percent", "vat_eur", "gross_eur")
    assert " ".join(row[name] for name in figures) == (
        "2026-03-08 -2.500000 100.000000 -250.00 22.00 -55.00 -305.00"
    )
    assert rows_of(alfa.get(url, WEEK | {"download": "csv", "market": "none"})) == []


def test_the_api_filters_lines_and_opens_one_to_its_periods(market):
    api = Api.of(market, "ALFA")
    lines = api.rows("settlement-lines/", **WEEK, market="mgp,IMBALANCE", unit="a_gas")
    assert [(line["item"], line["gross_eur"]) for line in lines] == [
        ("sale", "1220.00"),
        ("imbalance", "-61.00"),
    ]
    periods = api.get(f"settlement-lines/{lines[0]['id']}/").json()["periods"]
    assert [(p["period"], Decimal(p["amount_eur"])) for p in periods] == [(1, 500), (96, 500)]
    assert refusal(api.get("settlement-lines/", market="MGQ"))[::2] == (400, "market")
    [week] = api.rows("settlement-weeks/", day=LAST_MONDAY)
    assert (week["balance_eur"], week["due_by"]) == ("915.00", "2026-03-15")


def test_a_line_names_its_reversal_and_its_statement(alfa, corrected):
    first = LedgerLine.objects.earliest("pk")
    page = alfa.get(reverse("statements:line", args=[first.pk])).text
    for words in ("GME-ALFA-00001", "has reversed it", "23:45"):
        assert words in page


def test_the_csv_and_the_xlsx_add_up_to_the_statement_and_mark_corrections(alfa, corrected):
    rows = rows_of(alfa.get(reverse("statements:file", args=[corrected.pk, "csv"])))
    assert [(row["day"], row["gross_eur"], row["is_correction"]) for row in rows] == [
        ("2026-03-02", "-1220.00", "true"),
        ("2026-03-02", "976.00", "true"),
        ("2026-03-10", "122.00", "false"),
    ]
    assert "not a tax invoice" in rows[0]["note"]
    file = alfa.get(reverse("statements:file", args=[corrected.pk, "xlsx"]))
    book = load_workbook(BytesIO(file.content))
    facts = dict(zip(*book["statement"].values, strict=True))
    assert (facts["statement"], facts["gross_eur"]) == ("GME-ALFA-00002", -122)
    assert list(book["totals"].values)[1:] == [
        ("MGP", "sale", "sell", "V22", 22, -1, -100, -22, -122)
    ]
    assert book["lines"].max_row == 4
    assert alfa.get(reverse("statements:file", args=[corrected.pk, "doc"])).status_code == 404


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ("not a tax invoice", "You owe\n122.00 €", "-244.00", "Sun 22 Mar 2026")),
        ("it", ("non è una fattura", "122,00 €", "-244,00")),
    ],
)
def test_the_pdf_is_in_the_readers_language_and_stays_the_same(
    market, client, corrected, language, words
):
    user = market.user("ALFA")
    user.language = language
    user.save()
    client.force_login(user)
    url = reverse("statements:file", args=[corrected.pk, "pdf"])
    pdf = client.get(url).content
    text = PdfReader(BytesIO(pdf)).pages[0].extract_text()
    for each in ("GME-ALFA-00002", "Alfa & <Ștefan> S.p.A.", *words):
        assert each in text
    bill(DAY, 9)
    Operator.objects.filter(code="ALFA").update(name="Renamed")
    assert client.get(url).content == pdf


def test_the_api_and_the_download_area_offer_the_statement(market, alfa, corrected):
    api = Api.of(market, "ALFA")
    assert [(row["number"], row["gross_eur"]) for row in api.rows("statements/")] == [
        ("GME-ALFA-00002", "-122.00"),
        ("GME-ALFA-00001", "915.00"),
    ]
    assert len(api.rows(f"statements/{corrected.pk}/lines/")) == 3
    assert api.client.get(f"{ROOT}statements/{corrected.pk}/file/").content.startswith(b"%PDF")
    area = alfa.get(reverse("messaging:results", args=[DAY])).text
    assert reverse("statements:file", args=[corrected.pk, "pdf"]) in area
    assert "Settlement lines, March 2026" in area
