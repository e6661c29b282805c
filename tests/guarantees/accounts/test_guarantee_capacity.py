import json
import subprocess
import sys
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.processes import ROOT

CASES = Path(__file__).parent / "cases"
STATEMENT = json.loads((CASES / "statement.json").read_text())
SALE, PURCHASE = STATEMENT["positions"]


@pytest.fixture
def run(tmp_path):
    def run(*arguments, text=None, **changes):
        (path := tmp_path / "statement.json").write_text(text or json.dumps(STATEMENT | changes))
        call_command("guarantee_capacity", path, *arguments, stdout=(out := StringIO()))
        return json.loads(out.getvalue())

    return run


def test_the_worked_case_matches_to_the_cent_without_settings():
    command = ["manage.py", "guarantee_capacity", CASES / "statement.json", "--on", "2026-12-24"]
    printed = subprocess.check_output([sys.executable, *command], cwd=ROOT, env={})
    assert json.loads(printed) == json.loads((CASES / "expected.json").read_text())


def test_under_the_consultation_a_purchase_weighs_too(run):
    assert run(rules="tide-consultation")["weeks"]["2026-12-28"] == "-10248.00"


def test_case_c_is_marked_on_its_row(run):
    weeks = run(positions=[PURCHASE | {"injection_portfolio": True}])["weeks"]
    assert weeks["2026-12-28"] == "-4392.00"


def test_a_sufficient_capacity_asks_for_nothing(run):
    result = run("--on", "2026-12-24", positions=[])
    assert result["capacity_eur"] == "4718.00"
    assert not {"top_up_eur", "deadline"} & set(result)


def test_an_expired_surety_counts_no_longer(run):
    surety = [{"kind": "surety", "amount_eur": "1000", "last_day": "2026-12-24"}]
    assert run("--on", "2026-12-24", guarantees=surety)["guarantee_eur"] == "485.00"
    assert run("--on", "2026-12-25", guarantees=surety)["guarantee_eur"] == "0.00"


def test_keywords_have_any_case_and_minutes_may_be_text(run):
    loose = {"account": " Injection ", "side": "SELL", "minutes": "15"}
    assert run(accepted=[STATEMENT["accepted"][0] | loose])["weeks"]["2026-12-14"] == "61.00"


def test_a_deadline_skips_easter_monday_and_follows_the_clocks(run):
    assert run("--on", "2027-03-25")["deadline"] == "2027-03-31T10:30:00+02:00"


def test_nothing_is_rounded_before_it_is_printed(run):
    crumbs = [{"day": "2026-12-01", "amount_eur": -0.004}] * 3
    assert run(adjustments=crumbs)["weeks"]["2026-11-30"] == "-0.01"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vat": "22"}, "vat: 22 is not between 0 and 1"),
        ({"pce_share": "NaN"}, "pce_share: NaN"),
        ({"rules": "tidy"}, "rules: it must be one of"),
        ({"estimated_cct": {}}, r"positions\[0\]: estimated_cct has no value for 2026-12-28"),
        ({"positions": [SALE | {"hours": 25}]}, r"positions\[0\].hours: 25 is not between"),
        ({"positions": [SALE | {"net_mw": "1,5"}]}, r"positions\[0\].net_mw"),
        ({"positions": [SALE | {"day": "9999-12-31"}]}, r"positions\[0\].day"),
        ({"position": []}, "unknown field `position`"),
        ({"text": '{"vat": 0, "vat": 1}'}, "given twice"),
        ({"text": '{"vat": '}, "not readable JSON.*line 1"),
        ({"text": "[" * 100_000}, "not readable JSON"),
    ],
)
def test_a_bad_statement_is_refused_by_place_and_cause(run, changes, words):
    with pytest.raises(CommandError, match=words):
        run(**changes)
