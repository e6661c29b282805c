"""The benchmark's rush, for 20 operators. Its times are left to the benchmark."""

import subprocess
import sys

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.postgresql_only

# On a server of its own, which it fills.
PLAY = """
source scripts/postgres.sh && start_postgres -F &&
    "$0" -m benchmarks.rush --database "$CONGRUA_TEST_POSTGRES_URL" "$@"
"""


def test_days_sent_in_the_last_second_count_and_a_killed_process_loses_none_that_it_acknowledged(
    postgres_url, redis_server_path, nginx_path, tmp_path
):
    command = ["bash", "-c", PLAY, sys.executable, "--units", "600", "--logs", tmp_path]
    played = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    rows = [line for line in played.stdout.splitlines()[2:] if "From the gate" not in line]
    assert [row.endswith("| yes |") for row in rows] == [True] * 9, played.stdout + played.stderr
    assert "gave up" not in (tmp_path / "gates.log").read_text()
