"""A range of days is its days put together, by every door."""

import csv
import zipfile
from datetime import date, timedelta
from io import BytesIO

import pytest
from django.contrib import admin
from django.test import Client
from django.urls import get_resolver, reverse

from markets.common.admin.transfers import ExportMixin
from markets.common.api import walking
from markets.common.portal import downloads, listing
from markets.common.portal.spans import DaySpanView, DaysView
from markets.common.portal.views import DayView
from nominations.services.submit import submit_nominations
from tests.admin_client import AdminClient
from tests.api import ROOT, Api, refusal, schema
from tests.market import DAY, Market, accepted, at, codes, upload
from tests.markets.auctions.site.offering import offer
from tests.markets.common.tables.samples import unzipped

ONE_DAY = timedelta(days=1)
SHORT_DAY, LONG_DAY = date(2026, 3, 29), date(2026, 10, 25)
# Each answers with one state, or one reckoning, and not with rows.
NO_LISTS = {
    *("auction-curves/", "capacity-outlook/", "nomination-previews/"),
    *("xbid-bookings/", "xbid-feed/", "xbid-stream/"),
}
# Where a day is edited or looked up, and has no results.
PAGES_OF_ONE_DAY = {
    *("nominations:grid-preview", "nominations:grid-copy", "nominations:grid-send"),
    *("nominations:basket", "nominations:cell-history", "accounts:offers_template"),
    *("auctions:grid", "auctions:cells", "auctions:what_if", "balancing:cells"),
    *("registry:units", "registry:portfolios"),
    *("registry:margins_template", "registry:unit_margins"),
}
IN_PATH = {"session": "MGP", "market": "MSD", "kind": "needs", "dataset": "prices"}


def reads():
    for path, operations in schema()["paths"].items():
        if read := operations.get("get"):
            yield path.removeprefix(ROOT), {each["name"] for each in read.get("parameters", [])}


def row_fields(path):
    answer = schema()["paths"][ROOT + path]["get"]["responses"]["200"]["content"]
    page = component(answer["application/json"]["schema"])
    return component(page["properties"]["results"]["items"])["properties"]


def component(reference):
    return schema()["components"]["schemas"][reference["$ref"].rpartition("/")[2]]


def day_pages(resolver=None, prefix=""):
    for each in (resolver or get_resolver()).url_patterns:
        if hasattr(each, "url_patterns"):
            yield from day_pages(each, f"{prefix}{each.namespace}:" if each.namespace else prefix)
        elif issubclass(view := getattr(each.callback, "view_class", object), DayView):
            yield prefix + each.name, view, list(each.pattern.converters)


def over(first, last):
    return {"first_day": first, "last_day": last}


def all_rows(api, path, **query):
    page = api.client.get(ROOT + path, query).json()
    rows = page["results"]
    while page["next"]:
        page = api.client.get(page["next"]).json()
        rows += page["results"]
    return rows


def lines(response):
    """Without the empty cells, of which a shorter day has more in a file of many days."""
    assert response.status_code == 200
    rows = csv.DictReader(response.getvalue().decode().splitlines())
    return [{name: cell for name, cell in row.items() if cell} for row in rows]


def with_two_days(first):
    """Both have trades, margins and limits. The first has also been cleared and checked."""
    market = Market.small(at(first - ONE_DAY, 11))
    for mw, day in enumerate((first, first + ONE_DAY), 10):
        market.limits({("NORD", "CNOR"): mw}, day)
        accepted(market.margins(f"unit,period,min_mw,max_mw\nA_SUN,2,0,{mw}", day))
        market.positions({"A_SUN": -mw, "A_WIND": -5}, (1, 92), day, "MI-A1")
        offer(market, f"A_GAS,,sell,60,3,{mw},50", f"A_LOAD,,buy,60,3,{mw},90", day=day)
    market.advance(at(first - ONE_DAY, 14))
    accepted(market.nominate("ALFA", {"A_SUN": 30, "A_GAS": 1}, (1, 92), first))
    market.advance(at(first - ONE_DAY, 17, 10))
    return market


def test_every_read_with_a_day_takes_a_range_and_its_rows_carry_their_day(db):
    dated = {path: names for path, names in reads() if "day" in names}
    assert {path for path, names in dated.items() if "first_day" not in names} == NO_LISTS
    for path in dated.keys() - NO_LISTS:
        assert {"week", "last_day"} <= dated[path], path
        if "cursor" in dated[path]:
            assert row_fields(path).keys() & {"day", "first_day", "week"}, path


def test_every_page_of_a_days_results_takes_a_span():
    assert {
        n for n, view, _ in day_pages() if not issubclass(view, DaySpanView)
    } == PAGES_OF_ONE_DAY


def test_every_export_of_a_table_with_days_is_filtered_by_them():
    for model, page in admin.site._registry.items():
        if isinstance(page, ExportMixin) and "day" in {field.name for field in model._meta.fields}:
            assert page.date_hierarchy == "day", model


@pytest.mark.parametrize(("odd_day", "periods"), [(SHORT_DAY, 92), (LONG_DAY, 100)])
def test_a_range_is_its_days_put_together(db, odd_day, periods):
    market, days = with_two_days(odd_day), [odd_day, odd_day + ONE_DAY]
    api, filled = Api.of(market, "ALFA"), set()
    for path, names in reads():
        if not {"day", "cursor"} <= names or path in ("cct-estimates/", "rectified-energy/"):
            continue
        query = {"xbid-books/": {"zone": "NORD"}, "nomination-history/": {"unit": "A_SUN"}}.get(
            path, {}
        )
        first = api.client.get(ROOT + path, {"day": odd_day, "limit": 1, **query})
        if first.status_code == 403 or not first.json()["results"]:
            continue
        apart = [row for day in days for row in all_rows(api, path, day=day, **query)]
        # Some page ends within a day, and some page spans two.
        limit = len(apart) // 3 + 1
        assert all_rows(api, path, **over(*days), limit=limit, **query) == apart, path
        filled.add(path)
    assert {"offers/", "offer-results/", "rectified-nominations/", "trades/", "units/"} <= filled
    positions = api.rows("positions/", **over(*days), portfolio="A_SUN")
    assert [len(row["position_mw"]) for row in positions] == [periods, 96]

    for path, names in [
        ("entsoe/confirmation/", [f"confirmation-{odd_day}.xml"]),
        ("pipe/notifications/mgp/", [f"BidNotification_MGP_{odd_day:%Y%m%d}.xml"]),
    ]:
        archive = zipfile.ZipFile(BytesIO(api.client.get(ROOT + path, over(*days)).getvalue()))
        assert archive.namelist() == names
        assert b"A_GAS" in archive.read(names[0])

    browser, filled = Client(), set()
    browser.force_login(market.user("ALFA"))
    for name, view, parts in day_pages():
        if not issubclass(view, DaysView) or name.startswith(("balancing:", "continuous:")):
            continue
        if name.startswith("auctions:") and parts == ["day"] and name != "auctions:statement":
            continue
        urls = [reverse(name, kwargs={n: IN_PATH.get(n, day) for n in parts}) for day in days]
        answers = [browser.get(url, {"download": "csv"}) for url in urls]
        apart = [
            row | {"day": str(day)}
            for day, answer in zip(days, answers, strict=True)
            if "text/csv" in answer["Content-Type"]
            for row in lines(answer)
        ]
        if name == "nominations:grid":
            # A day's file is also a template, with a row for each unit that has no nomination.
            apart = [row for row in apart if len(row) > 2]
        together = lines(browser.get(urls[0], {"download": "csv", **over(*days)}))
        assert together == apart, name
        filled |= {name} if together else set()
    assert {"nominations:results", "positions:day", "auctions:prices", "auctions:offers"} <= filled


@pytest.fixture
def three_days(market):
    """A_SUN sells 1, 2 and 3 MW in period 1 of DAY and the two days after it."""
    for mw in (1, 2, 3):
        market.positions({"A_SUN": -mw}, day=DAY + ONE_DAY * (mw - 1))
    return market


@pytest.fixture
def browser(three_days, client):
    client.force_login(three_days.user("ALFA"))
    return client


def test_a_week_is_named_by_any_of_its_days(three_days):
    rows = Api.of(three_days, "ALFA").rows("trades/", week="2026-03-15")
    assert [(row["day"], row["quantity_mw"][0]) for row in rows] == [
        ("2026-03-10", "-1.000"),
        ("2026-03-11", "-2.000"),
        ("2026-03-12", "-3.000"),
    ]


def test_a_page_that_runs_out_of_time_leads_on_to_the_rest(three_days, monkeypatch):
    monkeypatch.setattr(walking, "SECONDS_PER_PAGE", -1)
    api = Api.of(three_days, "ALFA")
    first = api.get("trades/", week=DAY).json()
    assert (first["results"], bool(first["next"])) == ([], True)
    assert len(all_rows(api, "trades/", week=DAY)) == 3


def test_a_range_that_cannot_be_served_is_refused_by_name(three_days):
    api, week = Api.of(three_days, "ALFA"), {"week": DAY}
    cursor = api.get("trades/", limit=1, **week).json()["next"].split("cursor=")[1].split("&")[0]
    for path, query, expected in [
        ("trades/", over(DAY, DAY + ONE_DAY * 366), (400, "out_of_range", "last_day")),
        ("trades/", {"day": DAY, **week}, (400, "conflicting_values", "day")),
        ("finding-notes/", {"day": DAY, **week}, (400, "conflicting_values", "day")),
        ("trades/", {"week": DAY + ONE_DAY * 7, "cursor": cursor}, (400, "bad_cursor", "cursor")),
        ("rectified-nominations/", {"check": 1, **week}, (400, "conflicting_values", "check")),
        ("offers/", {"session": "MI-A9", **week}, (422, "unknown_code", "session")),
    ]:
        assert refusal(api.get(path, **query)) == expected


def test_days_before_the_first_rulebook_have_no_rows(market):
    api = Api.of(market, "ALFA")
    first = min(date.fromisoformat(row["first_day"]) for row in api.rows("rulebooks/"))
    rows = api.rows("auctions/", **over(first - ONE_DAY * 2, first))
    assert {row["day"] for row in rows} == {str(first)}


def test_a_days_file_gains_its_day_after_the_columns_that_it_had(browser):
    content = browser.get(
        reverse("positions:traded_periods", args=[DAY]), {"download": "csv"}
    ).content
    assert content.decode().splitlines()[0] == (
        "trade,session,portfolio,state,minutes,period,starts_at,quantity_mw,price,day"
    )


@pytest.mark.parametrize(("odd_day", "last"), [(SHORT_DAY, 92), (LONG_DAY, 100)])
def test_a_file_of_many_days_of_nominations_is_sent_back_unchanged(db, client, odd_day, last):
    eve = odd_day - ONE_DAY
    market = Market.small(at(eve, 14))
    accepted(market.nominate("ALFA", {"A_SUN": 7}, (96,), eve))
    accepted(market.nominate("ALFA", {"A_SUN": 8}, (last,), odd_day))
    client.force_login(market.user("ALFA"))
    page = reverse("nominations:grid", args=[odd_day])
    content = client.get(page, {"week": odd_day, "download": "csv"}).content.decode()
    sent = accepted(submit_nominations(market.actor("ALFA"), upload(content)))
    assert sent.unchanged_count == 2
    overlong = content.replace(",\n", ",1\n")
    assert codes(submit_nominations(market.actor("ALFA"), upload(overlong))) == ["no_such_period"]


def test_a_spans_page_goes_on_from_within_a_day(browser, monkeypatch):
    url, seen = reverse("positions:day", args=[DAY]), []
    query = {**over(DAY, DAY + ONE_DAY * 2), "zone": "NORD"}
    monkeypatch.setattr("markets.positions.views.positions.PositionTable.rows_per_page", 3)
    while True:
        page = browser.get(url, query).context["listing"]
        seen += [(row["day"].day, row["cells"][0][1]) for row in page.rows]
        if not page.next:
            break
        query["page"] = page.next.text
    units = ("A_GAS", "A_LOAD", "A_SUN", "A_WIND")
    assert seen == [(day, unit) for day in (10, 11, 12) for unit in units]


def test_a_spans_page_that_runs_out_of_time_says_how_far_it_looked(browser, monkeypatch):
    monkeypatch.setattr(listing, "SECONDS_PER_PAGE", -1)
    page = browser.get(reverse("positions:trades", args=[DAY]), {"week": DAY})
    assert "No row before Tue 10 Mar 2026." in page.text


def test_a_faulty_span_is_told_on_the_page_and_refuses_a_file(browser):
    url, backwards = reverse("positions:day", args=[DAY]), over(DAY, DAY - ONE_DAY)
    assert "is before the first" in browser.get(url, backwards, follow=True).text
    assert browser.get(url, backwards | {"download": "csv"}).status_code == 422


def test_the_download_area_gives_a_week_as_one_file_per_table(browser, monkeypatch):
    week = {"week": DAY}
    files = browser.get(reverse("messaging:results", args=[DAY]), week).context["files"]
    (links,) = (file.links for file in files if file.title == "Trades")
    monkeypatch.setattr(downloads, "CELLS_IN_MEMORY", 20)
    answer = browser.get(links["csv"])
    assert answer.streaming
    assert "trades-2026-03-09_2026-03-15.csv" in answer["Content-Disposition"]
    assert [row["quantity_mw"] for row in lines(answer)] == ["-1.000", "-2.000", "-3.000"]
    sheet = unzipped(browser.get(links["xlsx"]).getvalue())["xl/worksheets/sheet1.xml"]
    assert str(sheet).count("A_SUN") == 3


def test_the_admin_exports_a_range(three_days):
    staff = AdminClient(three_days.user(None))
    content = staff.export("positions", query="?first_day=2026-03-11&last_day=2026-03-31")
    rows = csv.DictReader(content.decode().splitlines())
    assert [(row["day"], row["position_mw"]) for row in rows if row["period"] == "1"] == [
        ("2026-03-11", "-2.000"),
        ("2026-03-12", "-3.000"),
    ]
    page = staff.get(reverse("admin:positions_trade_changelist"), over(DAY, DAY - ONE_DAY))
    assert "is before the first" in page.text
