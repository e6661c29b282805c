import csv
from datetime import timedelta

import pytest
from django.urls import reverse

from markets.common import clock
from markets.common.calendar import clock_label
from markets.timetable.models import Run
from markets.timetable.services.schedule import move_gate
from tests.market import DAY, EVE, STAFF, Market, at

PAGE = reverse("timetable:day", args=[DAY])


def gates(client, day=DAY, **query):
    file = client.get(reverse("timetable:day", args=[day]), {"download": "csv", **query})
    return {row["gate"]: row for row in csv.DictReader(file.text.splitlines())}


@pytest.fixture
def trader(market, client):
    client.force_login(market.user("ALFA"))
    return client


def test_a_gate_is_to_come_then_open_then_passed(trader):
    state = {name: row["state"] for name, row in gates(trader).items()}
    assert [state[name] for name in ("MGP", "MI-A1")] == ["passed", "open"]
    assert gates(trader, DAY + timedelta(1))["MI-A1"]["state"] == "ahead"


def test_a_gate_shows_the_hours_that_it_covers(trader):
    rows = gates(trader)
    assert rows["MI-A3"]["delivery"] == "12:00\N{EN DASH}24:00"
    assert rows["Nominations, period 2"]["delivery"] == "00:15\N{EN DASH}00:30"
    assert rows["Nominations, period 1"]["closes_at"] == "2026-03-09T23:03:00+01:00"


def test_the_hour_that_repeats_shows_its_offsets(trader):
    rows = gates(trader, "2026-10-25", kind="nominations")
    assert len(rows) == 100
    assert rows["Nominations, period 12"]["delivery"] == "02:45+02:00\N{EN DASH}02:00+01:00"


def test_periods_sort_by_number(trader):
    names = list(gates(trader, kind="nominations", sort="gate"))
    assert names == [f"Nominations, period {period}" for period in range(1, 97)]


def test_a_moved_gate_shows_its_new_time_and_why(trader):
    move_gate(STAFF, DAY, "MI-A1", at(EVE, 15, 30), "Late limits")
    row = gates(trader)["MI-A1"]
    assert (row["closes_at"], row["moved_because"]) == ("2026-03-09T15:30:00+01:00", "Late limits")


def test_a_day_before_the_first_rulebook_offers_another_day(trader):
    page = trader.get(reverse("timetable:day", args=["2020-01-01"]))
    assert page.status_code == 404
    assert reverse("timetable:day", args=[EVE]) in page.text


@pytest.mark.parametrize(
    ("typed", "reached"), [("2026-04-01", "2026-04-01"), ("2026-02-30", DAY), ("9999-01-01", DAY)]
)
def test_the_day_picker_goes_only_to_a_day_of_the_calendar(trader, typed, reached):
    assert trader.get(PAGE, {"go_to_day": typed}).url == reverse("timetable:day", args=[reached])


def test_the_next_gate_button_moves_the_clock_and_runs_the_gate(market, client):
    client.force_login(market.user(None))
    assert client.post(reverse("timetable:next_gate"), {"next": PAGE}).url == PAGE
    assert clock_label(clock.now()) == "14:03"
    assert Run.objects.get(day=EVE, gate="nominations-61").state == Run.State.DONE


def test_staff_move_the_clock_to_an_italian_time(market, client):
    client.force_login(market.user(None))
    assert client.post(PAGE, {"to": "2026-03-09T14:20"}).status_code == 302
    assert timedelta(0) <= clock.now() - at(EVE, 14, 20) < timedelta(minutes=1)


@pytest.mark.parametrize("to", ["2026-03-20T13:00", "2026-03-29T02:30", "2026-05-01T00:00", "soon"])
def test_a_past_skipped_or_distant_time_is_refused_on_its_field(db, client, to):
    market = Market.small(at(DAY + timedelta(10), 14))
    client.force_login(market.user(None))
    assert list(client.post(PAGE, {"to": to}).context["clock_form"].errors) == ["to"]
    assert clock_label(clock.now()) == "14:00"


@pytest.mark.parametrize(("operator", "is_sandbox"), [("ALFA", True), (None, False)])
def test_only_staff_in_a_sandbox_move_the_clock(market, client, settings, operator, is_sandbox):
    settings.CONGRUA_SANDBOX = is_sandbox
    client.force_login(market.user(operator))
    assert client.post(reverse("timetable:next_gate")).status_code == 403
    assert client.post(PAGE, {"to": "2026-03-09T14:20"}).status_code == 403
    assert clock_label(clock.now()) == "14:00"
