from datetime import date

import pytest
from django.urls import reverse

from markets.auctions.services.remedies import annul_session
from markets.common import clock
from markets.timetable.models import Rulebook, Run
from markets.timetable.queries import market_day
from tests.admin_client import AdminClient, refusals
from tests.market import DAY, EVE, STAFF, Market, at
from tests.markets.auctions.site.offering import split_market


@pytest.fixture
def staff(market):
    return AdminClient(market.user(None))


def board(staff, day=""):
    return staff.get(reverse("admin:timetable_run_changelist"), {"day": day})


def test_the_board_has_every_gate_of_the_day_also_those_without_a_job(staff):
    lines = board(staff, DAY).context["lines"]
    assert {line.gate.name for line in lines} == set(market_day(DAY).gates)
    assert [line.gate.name for line in lines if line.is_next] == ["MI-A1"]
    assert "Enter a valid date" in board(staff, "2026-02-30").text


def test_a_failed_run_shows_its_error_and_only_it_can_run_again(staff):
    run = Run.objects.filter(day=DAY).first()
    assert "Only a failed run" in str(refusals(staff.act("timetable_run_rerun", run)))
    Run.objects.filter(pk=run.pk).update(state="failed", error="Traceback\nOSError: disk full\n")
    assert "OSError: disk full" in board(staff, DAY).text
    assert reverse("admin:timetable_run_rerun", args=[run.pk]) in board(staff, EVE).text
    staff.act("timetable_run_rerun", run)
    assert Run.objects.get(pk=run.pk).state == "waiting"


def test_a_gate_moves_with_its_run_but_not_into_delivery(staff):
    move = {"day": DAY, "gate": "nominations-1", "reason": "Outage"}
    assert "at" in refusals(staff.act("timetable_gatemove_move", at="2026-03-10 00:01", **move))
    staff.act("timetable_gatemove_move", at="09/03/2026 23:30", **move)
    assert Run.objects.get(day=DAY, gate="nominations-1").due_at == at(EVE, 23, 30)


@pytest.mark.parametrize("time", ["2026-03-29 02:30", "2026-10-25 02:30"])
def test_a_local_time_that_is_not_one_instant_is_refused(staff, time):
    assert "ambiguous" in str(refusals(staff.act("timetable_run_clock", to=time)))


def test_the_clock_moves_to_the_next_gate_in_a_sandbox_alone(staff, settings):
    settings.CONGRUA_SANDBOX = False
    assert "Move the clock" not in board(staff).text
    assert "only in a sandbox" in str(refusals(staff.act("timetable_run_clock")))
    settings.CONGRUA_SANDBOX = True
    staff.act("timetable_run_clock")
    assert at(EVE, 14, 3) <= clock.now() < at(EVE, 14, 18)


def test_a_rulebook_is_scheduled_for_days_to_come_and_can_be_withdrawn(staff):
    day, rulebook = date(2026, 4, 1), {"name": "late", "base": "tide"}
    schedule = "timetable_rulebook_schedule"
    assert "first_day" in refusals(staff.act(schedule, first_day=DAY, **rulebook))
    assert "overrides" in refusals(
        staff.act(schedule, first_day=day, overrides='{"x":1}', **rulebook)
    )
    overrides = '{"nominations": {"gate_lead_minutes": 30}}'
    staff.act(schedule, first_day=day, overrides=overrides, **rulebook)
    assert market_day(day).rules.nominations.gate_lead_minutes == 30
    staff.act("timetable_rulebook_withdraw", Rulebook.objects.get(name="late"))
    assert market_day(day).rulebook == "tide"


def test_routine_periods_fold_into_a_line_and_a_failed_one_stands_out(staff):
    Run.objects.filter(day=DAY, gate="nominations-7").update(state="failed", error="OSError: full")
    shown = board(staff, DAY).context["shown"]
    assert [line.label for line in shown if line.gate.period] == [
        "MI-XBID, 96 periods",
        "Nominations, 95 periods",
        "Nominations, period 7",
    ]
    unfolded = staff.get(reverse("admin:timetable_run_changelist"), {"day": DAY, "all": ""})
    assert "Nominations, period 96" in unfolded.text


def test_an_annulled_auction_is_not_done_and_the_days_pages_say_why(db):
    market = Market.small(at(EVE, 11, 45))
    split_market(market)
    market.advance(at(EVE, 12, 5))
    annul_session(STAFF, DAY, "MGP", "Wrong limits")
    lines = board(AdminClient(market.user(None)), DAY).context["shown"]
    mgp = [line for line in lines if line.gate.name == "MGP"]
    assert all("Annulled" in line.state and "Wrong limits" in line.result for line in mgp)
    assert len(mgp) == 2
    trader = AdminClient(market.user("DELTA"))
    for page in ("positions:day", "nominations:results", "accounts:day", "messaging:results"):
        assert "Reason: Wrong limits" in trader.get(reverse(page, args=[DAY])).text
        assert "Wrong limits" not in trader.get(reverse(page, args=[EVE])).text
    own_page = trader.get(reverse("auctions:outcomes", args=[DAY, "MGP"]))
    assert own_page.text.count("Wrong limits") == 1
