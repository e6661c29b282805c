import csv
from datetime import UTC, datetime
from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest
from django.template.loader import render_to_string
from django.utils import translation

from markets.common.models import Submission
from markets.common.portal import columns
from markets.common.portal.tables import PortalTable
from markets.common.quantities import EMPTY


class Sent(PortalTable):
    rows_per_page = 2

    file = columns.Text("File", accessor="file_name")
    status = columns.Choice("Status", Submission.Status.choices)
    kind = columns.Choice("Kind")
    power_mw = columns.Megawatts("Power", accessor="stored_count")


class Figures(PortalTable):
    name = columns.Text("Name")
    power_mw = columns.Megawatts("Power")
    amount_eur = columns.Euros("Amount")


@pytest.fixture(params=[lambda rows: rows, list], ids=["queryset", "list"])
def table(request, db, rf):
    Submission.objects.bulk_create(
        Submission(
            file_name=name,
            status=status,
            kind=kind,
            stored_count=kw,
            received_at=datetime(2026, 3, 9, tzinfo=UTC),
        )
        for name, status, kind, kw in [
            ("north.csv", "Accept", "units", 9_000),
            ("south.csv", "Reject", "units", 10_000),
            ("North.xlsx", "Accept", "margins", 1_234_500),
            ("isles.csv", "Accept", "margins", 0),
        ]
    )
    rows = Submission.objects.order_by("id")
    return lambda prefix="", **query: Sent(request.param(rows.all()), rf.get("/", query), prefix)


def shown(table):
    return [row.record.file_name for row in table.paginated_rows]


def html(table):
    return render_to_string("common/table.html", {"table": table, "request": table.request})


def test_search_ignores_case_and_filters_combine(table):
    assert shown(table(q="NORTH")) == ["north.csv", "North.xlsx"]
    assert shown(table(q="north", kind="margins")) == ["North.xlsx"]
    assert shown(table(status="Reject")) == ["south.csv"]


@pytest.mark.parametrize("query", [{"status": "Lost"}, {"q": "a\0"}])
def test_a_filter_that_cannot_be_read_shows_its_fault_and_no_row(table, query):
    assert shown(table(**query)) == []
    assert "errorlist" in html(table(**query))


def test_figures_sort_by_value_across_pages(table):
    assert shown(table(sort="-power_mw")) == ["North.xlsx", "south.csv"]
    assert shown(table(sort="-power_mw", page=2)) == ["north.csv", "isles.csv"]


@pytest.mark.parametrize("query", [{"sort": "username"}, {"sort": "--file"}, {"page": "x"}])
def test_an_unknown_column_or_page_gives_the_first_page(table, query):
    assert shown(table(**query)) == ["north.csv", "south.csv"]


def test_a_table_with_a_prefix_heeds_only_its_own_parameters(table):
    assert shown(table("b", **{"q": "north", "b-q": "isles"})) == ["isles.csv"]


def test_a_download_holds_all_pages_as_filtered_and_sorted(table):
    file = table(status="Accept", sort="power_mw", page=2).download("csv")
    rows = list(csv.DictReader(file.text.splitlines()))
    assert [(row["file"], Decimal(row["power_mw"])) for row in rows] == [
        ("isles.csv", 0),
        ("north.csv", 9),
        ("North.xlsx", Decimal("1234.5")),
    ]


def test_a_workbook_holds_figures_as_numbers(table):
    sheet = openpyxl.load_workbook(BytesIO(table(q="xlsx").download("xlsx").content)).active
    assert list(sheet.values)[1] == ("North.xlsx", "Accept", "margins", 1234.5)


def test_a_page_follows_the_language_and_a_file_does_not(table):
    english = table().download("csv").content
    assert "1,234.500" in html(table(page=2))
    with translation.override("it"):
        assert "1.234,500" in html(table(page=2))
        assert table().download("csv").content == english


@pytest.mark.parametrize("nothing", [None, EMPTY])
def test_zero_is_a_value_and_empty_is_none(rf, nothing):
    rows = [
        {"name": "zero", "power_mw": 0, "amount_eur": Decimal("0.005")},
        {"name": "empty", "power_mw": nothing, "amount_eur": None},
        {"name": "load", "power_mw": -1, "amount_eur": Decimal("-0.001")},
    ]
    table = Figures(rows, rf.get("/", {"sort": "-power_mw"}))
    assert [list(row) for row in table.paginated_rows] == [
        ["zero", "0.000", "0.01"],
        ["load", "-0.001", "0.00"],
        ["empty", "\N{EM DASH}", "\N{EM DASH}"],
    ]
    assert table.download("csv").text.splitlines()[1:] == [
        "zero,0.000,0.01",
        "load,-0.001,0.00",
        "empty,,",
    ]


def test_a_cell_is_text_to_a_browser_and_to_a_spreadsheet(rf):
    table = Figures([{"name": "=1+<b>1"}], rf.get("/"))
    assert "=1+&lt;b&gt;1" in html(table)
    assert not table.download("csv").text.splitlines()[1].startswith("=")
