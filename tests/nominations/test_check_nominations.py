import csv
import gzip
import os
import subprocess
import sys
from collections.abc import Callable
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command
from django.core.management.base import CommandError

from nominations.management.commands.check_nominations import Command

CASES = Path(__file__).parent / "cases"
CONGRUA = [sys.executable, str(Path(__file__).parents[2] / "manage.py"), "check_nominations"]
TIDE_CASE = CASES / "tide.csv"
TIDE_RESULT = (CASES / "tide.expected.csv").read_bytes()
ROW = {
    "unit": "U1",
    "brp": "A",
    "zone": "NORD",
    "type": "UnAP",
    "period": 1,
    "position_mw": -10,
    "nomination_mw": 10,
    "min_mw": 0,
    "max_mw": 50,
}
HOURLY = {"portfolio": "PZ", "registered_at": "2024-03-04T16:30+01:00"}

Table = Callable[..., Path]


@pytest.fixture
def table(tmp_path: Path) -> Table:
    """Writes a file whose rows are `ROW` with the given changes."""

    def write(*changes: dict[str, object]) -> Path:
        rows = [ROW | change for change in changes]
        path = tmp_path / "desk.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
            writer.writeheader()
            writer.writerows(rows)
        return path

    return write


def run(*arguments: object) -> str:
    output = StringIO()
    call_command(Command(), *map(str, arguments), stdout=output)
    return output.getvalue()


def lines(*arguments: object) -> list[str]:
    return run(*arguments).splitlines()[1:]


def refusal(*arguments: object) -> str:
    with pytest.raises(CommandError) as error:
        run(*arguments)
    return str(error.value)


@pytest.mark.parametrize("rules", ["tide", "tide-consultation", "hourly-2021"])
def test_worked_cases_match_byte_for_byte(rules: str, tmp_path: Path) -> None:
    run(CASES / f"{rules}.csv", "--rules", rules, "--out", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes() == (CASES / f"{rules}.expected.csv").read_bytes()


def test_the_real_day_gives_the_figures_of_an_independent_reading(reference_data: Path) -> None:
    desk = reference_data / "mgp-2024-12-31" / "desk.csv.gz"
    with gzip.open(desk, "rt") as file:
        type_of = {row["unit"]: row["type"] for row in csv.DictReader(file)}
    result = list(csv.DictReader(StringIO(run(desk))))

    explicit = [row for row in result if row["origin"] == "explicit"]
    assert len(explicit) == 120_928
    assert sum(row["final_mw"] != row["start_mw"] for row in explicit) == 57_512
    balances = [Decimal(row["final_mw"]) for row in result if row["origin"] == "balance"]
    assert (len(balances), sum(balances)) == (208, Decimal("-181.560"))
    for type, total_mw in (("UAS", "1407320.140"), ("UnAP", "295383.176")):
        finals = [Decimal(row["final_mw"]) for row in result if type_of.get(row["unit"]) == type]
        assert sum(finals) == Decimal(total_mw)


def test_row_order_and_an_italian_spreadsheet_change_nothing(tmp_path: Path) -> None:
    header, *rows = TIDE_CASE.read_text().replace(",", ";").splitlines()
    header = header.replace("unit", "Unità").replace("nomination_mw", "Nomina")
    rows = [f"{row},000".replace("NORD", "Nord").replace("UnAP", "unap") for row in reversed(rows)]
    (tmp_path / "desk.csv").write_bytes("\r\n".join([header, *rows]).encode("cp1252"))
    assert run(tmp_path / "desk.csv").encode() == TIDE_RESULT


def test_periods_sort_as_numbers(table: Table) -> None:
    result = lines(table({"period": 10}, {"period": 9}, {"period": 100}))
    assert [line.split(",")[3] for line in result] == ["9", "10", "100"]


def test_a_portfolio_named_like_its_unit_keeps_the_order_of_periods(table: Table) -> None:
    row = HOURLY | {"portfolio": "U1", "nomination_mw": "9.999"}
    assert lines(table(row | {"period": 2}, row), "--rules", "hourly-2021") == [
        "A,NORD,U1,1,explicit,9.999,9.999,",
        "A,NORD,U1,1,imbalance,0.000,0.001,",
        "A,NORD,U1,2,explicit,9.999,9.999,",
        "A,NORD,U1,2,imbalance,0.000,0.001,",
    ]


def test_a_nomination_outside_any_group_is_ignored(table: Table) -> None:
    desk = table({"type": "UVI", "position_mw": "0.5", "nomination_mw": 7})
    assert lines(desk) == ["A,NORD,U1,1,position,-0.500,-0.500,"]


def test_a_bsp_that_is_the_brp_keeps_the_implicit_nomination(table: Table) -> None:
    row = {"type": "UAS", "nomination_mw": ""}
    assert lines(table(row | {"bsp": "A"}, row | {"period": 2})) == [
        "A,NORD,U1,1,implicit,10.000,10.000,",
        "A,NORD,U1,2,implicit,10.000,10.000,",
    ]


def test_codes_stay_text_in_the_result(table: Table) -> None:
    (line,) = csv.reader(lines(table({"unit": "=1+1", "brp": 'A, "B"'})))
    assert line[:4] == ['A, "B"', "NORD", "'=1+1", "1"]


def test_the_day_chooses_the_rules_unless_they_are_named(table: Table) -> None:
    desk = table(HOURLY | {"nomination_mw": ""})
    assert ",none," in run(desk, "--day", "2024-12-31")
    assert ",implicit," in run(desk, "--day", "2025-01-01")
    assert ",implicit," in run(desk, "--day", "2024-12-31", "--rules", "tide")


def test_only_the_day_on_which_clocks_go_back_has_period_100(table: Table) -> None:
    desk = table({"period": 100})
    assert lines(desk, "--day", "2026-10-25") == ["A,NORD,U1,100,explicit,10.000,10.000,"]
    assert "row 2, column period: 2026-10-26 has no period 100" in refusal(desk, "--day=2026-10-26")


@pytest.mark.parametrize("day", ["2026-10-25", "2027-03-28"])
def test_96_values_are_refused_where_the_clocks_change(table: Table, day: str) -> None:
    desk = table(*({"period": period} for period in range(1, 97)))
    assert f"96 values for {day}" in refusal(desk, "--day", day)


@pytest.mark.parametrize(
    ("fact", "value"),
    [
        ("brp", "B"),
        ("zone", "SUD"),
        ("type", "UAS"),
        ("side", "withdrawal"),
        ("bsp", "X"),
        ("portfolio", "PZ"),
        ("priority", 2),
    ],
)
def test_a_unit_is_the_same_in_all_its_rows(table: Table, fact: str, value: object) -> None:
    (fault,) = refusal(table({}, {"period": 2, fact: value})).splitlines()
    assert fault.startswith(f"row 3, column {fact}: Unit U1 has {value} here, but ")
    assert fault.endswith("in row 2.")


@pytest.mark.parametrize(("fact", "value"), [("brp", "B"), ("zone", "SUD")])
def test_a_portfolio_has_one_brp_and_one_zone(table: Table, fact: str, value: str) -> None:
    desk = table(HOURLY, HOURLY | {"unit": "U2", fact: value})
    assert f"row 3, column {fact}: Portfolio PZ has {value}" in refusal(desk, "--rules=hourly-2021")


@pytest.mark.parametrize(
    ("change", "rules", "words"),
    [
        ({"zone": "nrod"}, "tide", ["row 2, column zone", "NORD?"]),
        ({"type": "UAZ"}, "tide", ["row 2, column type", "UAZ"]),
        ({"unit": "BALANCE-INJECTION"}, "tide", ["row 2, column unit", "balance unit"]),
        ({"period": 0}, "tide", ["row 2, column period"]),
        ({"period": 101}, "tide", ["row 2, column period"]),
        ({"position_mw": ""}, "tide", ["row 2, column position_mw"]),
        ({"nomination_mw": "NaN"}, "tide", ["row 2, column nomination_mw"]),
        ({"nomination_mw": "0.0001"}, "tide", ["row 2, column nomination_mw", "decimals"]),
        ({"max_mw": "1000000.001"}, "tide", ["row 2, column max_mw"]),
        ({"min_mw": 51}, "tide", ["row 2, column min_mw", "above"]),
        ({}, "tide-consultation", ["priority"]),
        ({"priority": ""}, "tide-consultation", ["row 2, column priority"]),
        ({}, "hourly-2021", ["portfolio", "registered_at"]),
        (HOURLY | {"registered_at": ""}, "hourly-2021", ["row 2, column registered_at"]),
        (HOURLY | {"period": 26}, "hourly-2021", ["row 2, column period"]),
    ],
)
def test_a_bad_row_is_refused_by_name(
    table: Table, change: dict[str, object], rules: str, words: list[str]
) -> None:
    message = refusal(table(change), "--rules", rules)
    assert [word for word in words if word not in message] == []


def test_units_without_a_technology_need_no_priority(table: Table) -> None:
    desk = table({"side": "withdrawal", "priority": ""}, {"unit": "U2", "type": "UVI"})
    assert len(lines(desk, "--rules", "tide-consultation")) == 2


def test_all_faults_are_reported_at_once(table: Table) -> None:
    desk = table({}, {}, {"unit": "U2", "zone": "X"}, {"unit": "U3", "max_mw": "much"})
    assert [fault[:5] for fault in refusal(desk).splitlines()] == ["row 3", "row 4", "row 5"]


@pytest.mark.parametrize("column", ["position_mw", "nomination_mw"])
def test_a_group_may_sum_to_a_million_mw_and_no_more(table: Table, column: str) -> None:
    first = {column: 600_000}
    assert "U2" in run(table(first, {"unit": "U2", column: 400_000}))
    message = refusal(table(first, {"unit": "U2", column: 400_001}))
    assert f"row 2, column {column}: In period 1 the group of A in NORD sums to 1000001" in message


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--rules=tides", "invalid choice"),
        ("--day=2026-02-30", "YYYY-MM-DD"),
        ("--day=9999-12-31", "not between"),
        ("--day=2020-01-01", "No rulebook is in force on 2020-01-01"),
    ],
)
def test_a_bad_option_is_refused(option: str, words: str) -> None:
    assert words in refusal(TIDE_CASE, option)


def test_notes_go_to_standard_error(table: Table, capsys: pytest.CaptureFixture[str]) -> None:
    assert len(lines(table({"remark": "x"}, {"period": 2}, {"unit": "U2"}))) == 3
    notes = capsys.readouterr().err
    assert "remark" in notes
    assert "Unit U2 has no row for period 2" in notes


def test_a_file_that_cannot_be_read_or_written_is_named(tmp_path: Path) -> None:
    nowhere = tmp_path / "missing" / "file.csv"
    for path in (nowhere, tmp_path):
        assert refusal(path).startswith(f"Cannot read {path}: ")
        assert refusal(TIDE_CASE, "--out", path).startswith(f"Cannot write {path}: ")


def test_out_is_replaced_only_by_a_whole_result(table: Table, tmp_path: Path) -> None:
    out = tmp_path / "out.csv"
    out.write_text("earlier")
    out.chmod(0o600)
    refusal(table({"zone": "X"}), "--out", out)
    assert out.read_text() == "earlier"
    run(TIDE_CASE, "--out", out)
    assert (out.read_bytes(), out.stat().st_mode & 0o777) == (TIDE_RESULT, 0o600)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["desk.csv", "out.csv"]


def test_a_write_that_fails_midway_keeps_the_earlier_file(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def fill_the_disk(path: Path, content: bytes) -> None:
        path.write_text("brp,zo")
        raise OSError(28, "No space left on device")

    out = tmp_path / "out.csv"
    out.write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    assert "No space left" in refusal(TIDE_CASE, "--out", out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("settings", [{}, {"DJANGO_SETTINGS_MODULE": "no.such.module"}])
def test_it_runs_from_a_pipe_without_settings(settings: dict[str, str], tmp_path: Path) -> None:
    environment = {k: v for k, v in os.environ.items() if k != "DJANGO_SETTINGS_MODULE"} | settings
    done = subprocess.run(
        [*CONGRUA, "-"],
        input=TIDE_CASE.read_bytes(),
        env=environment,
        cwd=tmp_path,
        capture_output=True,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, TIDE_RESULT, b"")
    assert list(tmp_path.iterdir()) == []


def test_bad_input_exits_with_a_message_and_no_traceback(table: Table) -> None:
    done = subprocess.run([*CONGRUA, table({"min_mw": 51})], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    (message,) = done.stderr.splitlines()
    assert message.startswith("row 2, column min_mw: ")


def test_a_closed_pipe_is_quiet() -> None:
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*CONGRUA, TIDE_CASE], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize(
    ("change", "stretched_mw", "kept_mw"),
    [
        ({"nomination_mw": 0}, "30.000", "0.000"),
        # Step 1 stops a withdrawal at 0, and step 2 cuts to a position of 0.
        ({"nomination_mw": -5}, "30.000", "0.000"),
        ({"position_mw": 0}, "30.000", "0.000"),
        ({"nomination_mw": "0.001"}, "30.000", "30.000"),
        ({"nomination_mw": 0, "min_mw": -50, "max_mw": -30}, "-30.000", "0.000"),
    ],
)
def test_step_3_stretches_a_zero_unless_told_to_keep_it(table, change, stretched_mw, kept_mw):
    path = table({"min_mw": 30} | change)
    finals = [lines(path, *flags)[-1].split(",")[6] for flags in ((), ("--keep-zero",))]
    assert finals == [stretched_mw, kept_mw]


def test_a_zero_that_is_kept_is_never_proposed_a_value_below_its_interval(table, tmp_path):
    path = table({"min_mw": 30, "nomination_mw": 0})
    run(path, "--keep-zero", "--propose", tmp_path / "proposal.csv")
    assert (tmp_path / "proposal.csv").read_text().splitlines()[1:] == []


def test_the_balance_goes_to_the_unit_that_terna_names(table):
    named = {"unit": "U2", "type": "UVZ", "position_mw": -3, "nomination_mw": 3, "max_mw": 3}
    path = table(
        {"nomination_mw": 4},
        named | {"is_balance_unit": "yes"},
        {"unit": "U3", "zone": "SUD", "nomination_mw": 9},
    )
    assert lines(path)[1:] == [
        "A,NORD,U2,1,explicit,3.000,3.000,",
        "A,NORD,U2,1,balance,0.000,6.000,",
        "A,SUD,BALANCE-INJECTION,1,balance,0.000,1.000,",
        "A,SUD,U3,1,explicit,9.000,9.000,",
    ]


def test_a_commercial_portfolios_sale_makes_no_room_for_a_physical_unit(table):
    commercial = {"unit": "U2", "position_mw": -80, "portfolio_kind": "commercial"}
    assert lines(table({"nomination_mw": 30}, commercial)) == [
        "A,NORD,U1,1,explicit,30.000,10.000,position",
        "A,NORD,U2,1,position,80.000,80.000,",
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"type": "UnAP"}, "A balance unit is a UVZ"),
        ({}, "A has a balance unit on this side of NORD already"),
        ({"type": "UVAZ", "is_balance_unit": ""}, "UVAZ"),
    ],
)
def test_a_table_with_an_unfit_unit_is_refused(table, change, words):
    named = {"type": "UVZ", "is_balance_unit": "yes"}
    with pytest.raises(CommandError, match=words):
        run(table(named, named | {"unit": "U2"} | change))
