from markets.common import clock
from markets.timetable.models import Run
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock
from tests.api import Api, refusal
from tests.market import DAY, EVE, STAFF, at


def test_rulebooks_come_in_the_order_of_their_first_days(market):
    names = [row["name"] for row in Api.of(market, "ALFA").rows("rulebooks/")]
    assert names == ["hourly-2021", "tide-hourly", "tide", "tide-2026"]


def test_nomination_gate_closes_57_minutes_before_its_period(market):
    gates = Api.of(market, "ALFA").rows("gates/", day=DAY, kind="nominations")
    assert len(gates) == 96
    assert (gates[0]["period"], gates[0]["at"]) == (1, "2026-03-09T23:03:00+01:00")


def test_moving_the_clock_runs_the_gates_that_it_crosses(market):
    staff = Api.of(market, None)
    assert staff.rows("runs/", state="done") == []
    moved = staff.post("clock/", {"to": at(EVE, 14, 10)}).json()
    assert moved["now"].startswith("2026-03-09T14:10")
    assert not moved["is_catching_up"]
    due = {run["gate"]: run["due_at"] for run in staff.rows("runs/", state="done")}
    assert due == {
        "MSD3": "2026-03-09T14:00:00+01:00",
        "nominations-61": "2026-03-09T14:03:00+01:00",
    }


def test_clock_moves_to_the_next_gate_by_default(market):
    assert Api.of(market, None).post("clock/").json()["now"].startswith("2026-03-09T14:03")


def test_clock_moves_only_forward_only_for_staff_and_only_in_a_sandbox(market, settings):
    staff = Api.of(market, None)
    assert refusal(staff.post("clock/", {"to": at(EVE, 13)})) == (422, "bad_instant", "to")
    assert refusal(Api.of(market, "ALFA").post("clock/")) == (403, "forbidden", None)
    settings.CONGRUA_SANDBOX = False
    assert refusal(staff.post("clock/")) == (403, "forbidden", None)


def test_only_a_failed_run_can_be_run_again(market):
    staff, run = Api.of(market, None), Run.objects.first()
    assert refusal(staff.post(f"runs/{run.pk}/rerun/")) == (422, "not_failed", None)
    Run.objects.filter(pk=run.pk).update(state=Run.State.FAILED)
    assert staff.post(f"runs/{run.pk}/rerun/").json()["state"] == "waiting"


def test_a_move_that_crosses_no_gate_holds_up_no_submission(market):
    run_due()
    advance_clock(STAFF, at(EVE, 14, 2))
    assert not clock.is_catching_up()
    advance_clock(STAFF, at(EVE, 14, 3))
    assert clock.is_catching_up()
