import subprocess
import sys

import pytest

from benchmarks.national_day.__main__ import FAULT_NAMES
from tests.processes import ROOT

pytestmark = pytest.mark.postgresql_only

# On a server of its own, which the day restarts.
PLAY = """
source scripts/postgres.sh && start_postgres &&
    "$0" -m benchmarks.national_day --database "$CONGRUA_TEST_POSTGRES_URL" "$@"
"""


def test_a_short_day_with_every_fault_loses_nothing(postgres_url, redis_server_path, nginx_path):
    options = ["--units", "150", "--clients", "3", "--pause", "5", "--faults", *FAULT_NAMES]
    command = ["bash", "-c", PLAY, sys.executable, *options]
    played = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert played.returncode == 0, played.stdout + played.stderr
    assert played.stdout.count("| yes |") == 3
