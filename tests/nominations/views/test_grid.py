import json
import re
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from markets.common.models import Submission
from nominations.models import Nomination
from tests.market import DAY, EVE, UNITS, Market, accepted, at

HEADER = "unit,period,nomination_mw,action,previous_mw\n"
NORD, SUD = "ALFA NORD BALANCE-INJECTION", "ALFA SUD BALANCE-INJECTION"


class Desk:
    def __init__(self, client, market, operator="ALFA", role="trader", day=DAY):
        client.force_login(market.user(operator, role))
        self.client, self.day = client, day

    def get(self, name="grid", **query):
        return self.client.get(reverse(f"nominations:{name}", args=[self.day]), query)

    def state(self, **query):
        return self.get("grid-preview", **query).json()

    def page_state(self, **query):
        script = re.search(r'id="grid-state"[^>]*>(.*?)</script>', self.get(**query).text)
        return json.loads(script[1])

    def lines(self, **query):
        return [line["key"] for line in self.page_state(**query)["lines"]]

    def post(self, name, content, row="", **fields):
        content = content if isinstance(content, bytes) else content.encode()
        url = reverse(f"nominations:grid-{name}", args=[self.day])
        file = SimpleUploadedFile("table", content)
        return self.client.post(url, {"file": file, **fields}, query_params={"row": row})


@pytest.fixture
def desk(client, market):
    return Desk(client, market)


def add_units(market, count):
    rows = (f"U{n:03},ALFA,,CSUD,UnAP,injection,solar,0,10\n" for n in range(count))
    accepted(market.register(UNITS.splitlines()[0] + "\n" + "".join(rows)))


@pytest.mark.parametrize(
    ("day", "rulebook", "count", "times"),
    [
        (DAY, None, 96, {9: "02:00", 96: "23:45"}),
        (date(2026, 3, 29), None, 92, {8: "01:45", 9: "03:00"}),
        (date(2026, 10, 25), None, 100, {9: "02:00+02:00", 13: "02:00+01:00"}),
        (DAY, "hourly-2021", 24, {3: "02:00", 24: "23:00"}),
    ],
)
def test_each_period_of_the_day_has_its_clock_time(client, db, day, rulebook, count, times):
    market = Market.small(at(day - timedelta(days=1), 14), rulebook)
    html = Desk(client, market, day=day).get().text
    assert html.count("data-gate=") == count
    for period, time in times.items():
        assert f">{period}<small>{time}</small>" in html


def test_only_the_units_that_the_operator_nominates_are_editable(client, market):
    state = Desk(client, market).state()
    assert state["editable"] == ["A_FARM", "A_GAS", "A_SUN", "A_WIND"]
    assert {"A_FLEX", "A_LOAD"} < state["standing"].keys()
    assert "B_GAS" not in str(state)
    assert Desk(client, market, "FLEX").state()["editable"] == ["A_FLEX"]


def test_periods_are_open_from_the_opening_to_their_gate(client, market):
    later = Desk(client, market, day=DAY + timedelta(days=1))
    assert not any(later.state()["open"])
    assert "open on 10 Mar 2026, 13:00" in later.get().text
    market.jump(at(EVE, 23, 19))
    assert Desk(client, market).state()["open"] == [False] * 2 + [True] * 94


@pytest.mark.parametrize(("operator", "role"), [("ALFA", "viewer"), (None, "manager")])
def test_viewers_and_staff_read_and_cannot_write(client, market, operator, role):
    market.nominate("ALFA", {"A_GAS": 5})
    desk = Desk(client, market, operator, role)
    assert "Read only" in desk.get().text
    assert (desk.state()["editable"], desk.state()["standing"]["A_GAS"][0]) == ([], 5_000)
    for name in ("preview", "send"):
        assert desk.post(name, HEADER + "A_GAS,1,7,,\n").status_code == 403


def test_a_preview_marks_cuts_stretches_and_balances_and_stores_nothing(desk, market):
    market.positions({"A_GAS": -100}, periods=(1, 2))
    accepted(market.margins("unit,period,interval_min_mw,interval_max_mw\nA_FARM,1,10,40\n"))
    answer = desk.post("preview", HEADER + "A_SUN,1,50,,\nA_GAS,2,80,,\n", row="A_SUN").json()
    rows = answer["rows"]
    assert (rows["A_SUN"]["marks"][:2], rows["A_SUN"]["final"][0]) == ("c-", 0)
    assert (rows["A_FARM"]["marks"][0], rows["A_FARM"]["final"][0]) == ("s", 10_000)
    assert rows["A_FLEX"]["marks"][0] == "m"
    assert {name: kw[:2] for name, kw in answer["totals"][NORD].items()} == {
        "sale": [100_000, 100_000],
        "nominated": [150_000, 80_000],
        "excess": [50_000, 0],
        "balance": [0, 20_000],
    }
    why = "your units in NORD nominate 150.000 MW against a sale of 100.000 MW"
    assert why in answer["why"]["A_SUN"][0]
    assert why in answer["preview"]
    assert not Nomination.objects.exists()


def test_a_bsp_previews_by_the_margins_alone_and_is_told_so(client, market):
    answer = Desk(client, market, "FLEX").post("preview", HEADER + "A_FLEX,1,120,,\n").json()
    assert (list(answer["given"]["position"]), answer["totals"]) == (["A_FLEX"], {})
    assert answer["rows"]["A_FLEX"]["final"][0] == 100_000
    assert "margins alone" in answer["preview"]


def test_a_loaded_table_gives_its_open_cells_and_lists_the_late_ones(desk, market):
    market.jump(at(EVE, 23, 4))
    answer = desk.post("preview", "unità;1;2;3\nA_GAS;1,5;2,5;\n", load="1").json()
    assert answer["loaded"] == [["A_GAS", 2, 2_500]]
    assert "A_GAS, period 1: late" in answer["report"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("unit,1\nA_GAS,<b>\n", "&lt;b&gt;"),
        ("unit,1\nB_GAS,5\n", "is unknown"),
        (b"", "empty"),
        (b"PK\x03\x04broken", "not taken"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(desk, content, words):
    response = desk.post("preview", content, load="1")
    assert response.status_code == 422
    assert words in response.json()["report"]
    assert "loaded" not in response.json()


def test_sending_stores_revokes_and_acknowledges(desk, market):
    market.nominate("ALFA", {"A_GAS": 5})
    answer = desk.post("send", HEADER + "A_GAS,1,,revoke,5\nA_GAS,2,0,,\n").json()
    assert answer["standing"]["A_GAS"][:3] == [None, 0, None]
    submission = Submission.objects.latest("pk")
    assert (submission.status, submission.door) == ("Accept", "portal")
    assert f"#{submission.pk}" in answer["report"]


def test_a_colleagues_change_is_shown_and_not_overwritten(desk, market):
    market.nominate("ALFA", {"A_GAS": 9})
    answer = desk.post("send", HEADER + "A_GAS,1,5,,\nA_SUN,1,5,,\n").json()
    assert "a colleague has changed it to 9.000 MW" in answer["report"]
    assert (answer["standing"]["A_GAS"][0], answer["standing"]["A_SUN"][0]) == (9_000, None)


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_the_template_of_the_filtered_units_uploads_again(desk, market, file_format):
    market.nominate("ALFA", {"A_GAS": "1.25", "A_SUN": 0, "A_FARM": 3}, periods=(96,))
    template = desk.get(download=file_format, zone="NORD").content
    loaded = desk.post("preview", template, load="1").json()["loaded"]
    assert loaded == [["A_GAS", 96, 1_250], ["A_SUN", 96, 0]]


@pytest.fixture
def excess(market):
    """A_GAS causes it, and A_SUN is cut for it. A_FARM nominates less than it has sold."""
    market.positions({"A_GAS": -100, "A_SUN": -30, "A_FARM": -10})
    accepted(market.nominate("ALFA", {"A_GAS": 120, "A_FARM": 8}))
    accepted(market.nominate("FLEX", {"A_FLEX": 2}))


@pytest.mark.parametrize(
    ("query", "lines"),
    [
        ({}, [NORD, "A_GAS", "A_SUN", "A_WIND", SUD, "A_FARM"]),
        ({"show": "all", "zone": "SUD"}, [SUD, "A_FARM", "A_FLEX"]),
        ({"q": "A_FLEX"}, [SUD, "A_FLEX"]),
        ({"show": "cause"}, [NORD, "A_GAS"]),
        ({"show": "cut"}, [NORD, "A_SUN"]),
        ({"show": "differs"}, [NORD, "A_GAS", SUD, "A_FARM", "A_FLEX"]),
        ({"q": "B_GAS"}, []),
        ({"cure": 1, "zone": ["NORD", "SUD"]}, [NORD, "A_GAS"]),
    ],
)
def test_the_url_holds_the_filters(desk, excess, query, lines):
    assert desk.lines(**query) == lines


def test_a_cause_is_marked_apart_from_the_unit_that_is_cut(desk, excess):
    rows = desk.state()["rows"]
    marked = {unit: rows[unit]["causes"][0] + rows[unit]["marks"][0] for unit in ("A_GAS", "A_SUN")}
    assert marked == {"A_GAS": "x-", "A_SUN": "-c"}


def test_figures_that_the_page_has_are_sent_again_only_when_they_change(desk, market):
    has = list(desk.state()["versions"].values())
    assert not {"standing", "given"} & desk.state(has=has).keys()
    market.positions({"A_GAS": -100})
    assert {"standing", "given"} & desk.state(has=has).keys() == {"given"}
    accepted(market.nominate("ALFA", {"A_GAS": 5}))
    assert desk.state(has=has)["standing"]["A_GAS"][0] == 5_000


def test_the_cure_has_the_proposal_and_says_why_a_finding_is_left(desk, excess):
    assert desk.page_state(cure=1)["proposed"] == {"A_GAS": [100_000] + [None] * 95}
    kept = desk.state(cure=1, propose=1, keep="A_GAS")
    assert kept["proposed"] == {}
    assert "A unit that causes it is kept as it is. Who can mend it: ALFA." in kept["cure"]
    misspelt = desk.get(cure=1, keep="A_GAZ")
    assert (misspelt.status_code, "A_GAZ" in misspelt.text) == (422, True)


def test_a_viewer_reads_the_cure_and_cannot_send_it(client, market, excess):
    html = Desk(client, market, role="viewer").get(cure=1).text
    assert "It moves 5.000 MWh on 1 unit." in html
    assert 'data-command="send"' not in html


def test_where_each_portfolio_is_a_group_a_zone_has_one_set_of_totals(client, db):
    market = Market.small(at(EVE, 14), "hourly-2021")
    market.positions({"A_GAS": -100, "A_SUN": -30}, periods=range(1, 5))
    state = Desk(client, market).page_state(zone="NORD")
    [head] = (line["key"] for line in state["lines"] if "title" in line)
    assert state["totals"][head]["sale"][0] == 130_000


@pytest.mark.parametrize(
    ("source", "day", "period", "copied_to"),
    [
        (date(2026, 10, 24), date(2026, 10, 25), 9, [9, 13]),
        (date(2026, 10, 25), date(2026, 10, 26), 17, [13]),
        (date(2026, 3, 29), date(2026, 3, 30), 9, [13]),
        (date(2026, 3, 29), date(2026, 3, 30), 92, [96]),
    ],
)
def test_another_day_is_copied_by_the_clock(client, db, source, day, period, copied_to):
    market = Market.small(at(source - timedelta(days=1), 14))
    accepted(market.nominate("ALFA", {"A_GAS": 5}, periods=[period], day=source))
    copied = Desk(client, market, day=day).get("grid-copy", source=source).json()["nominations"]
    assert [at for at, kw in enumerate(copied["A_GAS"], 1) if kw is not None] == copied_to
    assert "B_GAS" not in copied


def test_a_day_to_copy_that_is_none_is_refused_in_words(desk):
    response = desk.get("grid-copy", source="31/31")
    assert (response.status_code, response.json()) == (422, {"refusal": "Enter a valid date."})


def test_an_operator_without_units_gets_an_empty_grid(client, market):
    assert "You have no units" in Desk(client, market, "DELTA").get().text


def test_the_count_of_queries_does_not_grow_with_the_units(desk, market):
    def counts(units):
        market.positions(dict.fromkeys(units, -1))
        accepted(market.nominate("ALFA", dict.fromkeys(units, 2)))
        table = HEADER + "".join(f"{unit},2,3,,\n" for unit in units)
        found = []
        for ask in (desk.get, lambda: desk.get(cure=1), lambda: desk.post("preview", table)):
            with CaptureQueriesContext(connection) as queries:
                assert ask().status_code == 200
            found.append(len(queries))
        return found

    few = counts(["A_SUN"])
    add_units(market, 500)
    assert counts([f"U{n:03}" for n in range(500)]) == few
