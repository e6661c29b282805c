import subprocess
import sys
from datetime import timedelta

import pytest

from tests.demo import demo
from tests.processes import ROOT


def test_the_demo_is_handed_over_at_nine_with_today_traded_and_a_later_start_keeps_it(
    built_demo, tmp_path
):
    with demo(tmp_path) as first:
        assert set(first.accounts) == {"brp", "bsp", "delegate", "terna", "staff"}
        assert len({account["password"] for account in first.accounts.values()}) == 5
        handed_over = first.now()
        assert handed_over.hour == 9
        today = handed_over.date()
        for day, is_traded in ((-1, True), (0, True), (1, False)):
            trades = first.get("brp", f"trades/?day={today + timedelta(days=day)}")["results"]
            assert bool(trades) == is_traded
        assert len(first.get("brp", f"units/?day={today}")["results"]) == 150
        (excess,) = first.get("brp", f"nomination-findings/?day={today}&kind=excess")["results"]
        cut = first.get("brp", f"nomination-warnings/?day={today}&cause=position")["results"]
        assert [cause["unit"] for cause in excess["causes"]] == ["UP_DUELAGHI_1"]
        assert "UP_DUELAGHI_1" not in {each["unit"] for each in cut} != set()
        _, pce = first.get("brp", "capacities/")["results"]
        assert 0.01 < -float(pce["exposure_eur"]) / float(pce["guarantee_eur"]) < 0.5
        assert first.accounts["brp"]["password"] in (tmp_path / "demo.log").read_text()
    with demo(tmp_path) as second:
        assert second.accounts == first.accounts
        assert second.now() > handed_over
        # The operators trade on: MI-A3 closes at 10:00, and the books are quoted anew at 10:30.
        second.move_clock(handed_over.replace(hour=10, minute=35).isoformat())
        assert second.get("staff", f"trades/?day={today}&session=MI-A3")["results"]


def test_a_bare_sandbox_starts_at_any_instant_and_runs_no_earlier_gate(tmp_path):
    with demo(tmp_path, "--empty", "--start", "2024-12-30T18:00+01:00", "--rules", "tide") as bare:
        assert bare.now().strftime("%F %H") == "2024-12-30 18"
        assert bare.get("staff", "units/?day=2024-12-31")["results"] == []
        gates = {run["gate"] for run in bare.get("staff", "runs/?day=2024-12-31")["results"]}
        assert "check-before-MSD1" in gates
        assert "check-first" not in gates


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--empty", "--start", "2024-12-30T18:00"], "needs an offset"),
        (["--rules", "tide"], "need --empty"),
        (["--port", "70000"], "Can't listen on port 70000"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(tmp_path, options, cause):
    command = [sys.executable, "manage.py", "demo", "--data", tmp_path / "data", *options]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert ended.returncode != 0
    assert cause in ended.stderr
    assert "Traceback" not in ended.stderr
    assert not (tmp_path / "data").exists()
