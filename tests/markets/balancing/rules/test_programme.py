import subprocess
import sys
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given
from hypothesis import strategies as st

from markets.balancing.rules.programme import Hour, binding_kw, binding_kwh
from markets.common.vocabulary import Technology

from .building import awarded, opened, series, unit

CASES = Path(__file__).parent / "cases"
HEADER = "unit,technology,hour,energy_mwh,ramp_up,ramp_down\n"


def quarters(power, technology=Technology.THERMAL, hours=24):
    return binding_kwh(technology, [Hour(kw, 2000, 1000) for kw in series(power, hours)])


def run(tmp_path, rows, *options):
    (tmp_path / "in.csv").write_text(HEADER + "".join(f"{row}\n" for row in rows))
    out = StringIO()
    call_command("binding_programme", tmp_path / "in.csv", *options, stdout=out)
    return out.getvalue().splitlines()


def day_rows(hours=24):
    return [f"T1,thermal,{hour},100,2,1" for hour in range(1, hours + 1)]


def test_the_worked_case_matches_without_settings():
    script = "import config.cli, os; os.environ.pop('DJANGO_SETTINGS_MODULE', 0); config.cli.main()"
    command = [sys.executable, "-c", script, "binding_programme", CASES / "programme.csv"]
    hourly = [0] * 6 + [100] + [160] * 5 + [200] * 8 + [120] * 2 + [0] * 2
    flat = {quarter: hourly[(quarter - 1) // 4] / 4 for quarter in range(1, 97)}
    ramps = {28: 28.75, 29: 36.25, 79: 47.5, 80: 42.5, 81: 37.5, 82: 32.5}
    assert subprocess.check_output(command, text=True).splitlines() == [
        "unit,quarter,energy_mwh",
        *(f"H1,{quarter},{mwh:.3f}" for quarter, mwh in flat.items()),
        *(f"T1,{quarter},{mwh:.3f}" for quarter, mwh in (flat | ramps).items()),
    ]


def test_slide_programma_vincolante_ramps_for_t_minutes_each_side():
    assert quarters({1: 100, 8: 160})[26:30] == [25_000, 28_750, 36_250, 40_000]
    assert quarters({1: 200, 21: 120})[78:82] == [47_500, 42_500, 37_500, 32_500]


def test_each_hour_brings_its_own_ramp():
    hours = [Hour(100_000, 1000, 9000)] * 7 + [Hour(160_000, 3000, 9000)] * 17
    assert binding_kwh(Technology.THERMAL, hours)[27:29] == [28_750, 36_250]


@pytest.mark.parametrize(
    ("power", "technology", "hours"),
    [
        ({1: 100, 8: 160}, Technology.HYDRO, 24),
        ({1: -100, 8: 160}, Technology.PUMPED_HYDRO, 24),
        ({1: 0, 7: 100, 23: 0}, Technology.THERMAL, 24),
        ({1: 100, 13: 160, 17: 120}, Technology.THERMAL, 24),
        ({1: 100, 14: 160, 18: 120}, Technology.THERMAL, 25),
        ({1: 100, 12: 160, 16: 120}, Technology.THERMAL, 23),
    ],
)
def test_slide_programma_vincolante_is_flat_for_hydro_starts_and_seams(power, technology, hours):
    flat = [kw // 4 for kw in series(power, hours) for _ in range(4)]
    assert quarters(power, technology, hours) == flat


def test_a_unit_s_binding_programme_follows_pmsd():
    day = awarded(opened(of=unit(ramp=2)), {1: 100, 8: 160})
    assert binding_kw(day)[26:30] == [100_000, 115_000, 145_000, 160_000]


RAMP = st.integers(0, 20_000)


@given(st.lists(st.builds(Hour, st.integers(0, 900_000), RAMP, RAMP), min_size=23, max_size=25))
def test_a_binding_programme_keeps_the_day_s_energy(hours):
    energy_kwh = binding_kwh(Technology.THERMAL, hours)
    assert sum(energy_kwh) == sum(hour.power_kw for hour in hours)
    assert len(energy_kwh) == 4 * len(hours)
    assert 0 <= min(energy_kwh) <= max(energy_kwh) <= max(hour.power_kw for hour in hours) / 4 + 1


def test_the_long_day_has_100_quarters(tmp_path):
    assert run(tmp_path, day_rows(25), "--day", "2026-10-25")[-1] == "T1,100,25.000"


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        (day_rows(25), "row 26, column hour: A day of 24 hours has no hour 25"),
        (day_rows(23), "T1 lacks hour 24 of 24"),
        ([*day_rows(23), "T1,hydro,24,1,1,1"], "row 25, column technology"),
        ([*day_rows(23), "T1,thermal,24,x,1,1"], "row 25, column energy_mwh"),
        ([*day_rows(23), "T1,thermal,24,1,-1,1"], "row 25, column ramp_up"),
        ([*day_rows(), "T1,thermal,24,1,1,1"], "row 26"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(tmp_path, rows, complaint):
    with pytest.raises(CommandError, match=complaint):
        run(tmp_path, rows)
