"""Input past each stated limit, sent to a web process of its own that has 1 GB to live in."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import connection

from benchmarks.capped_request import MEMORY_CAP
from benchmarks.database import empty_database
from benchmarks.measuring import ROOT, Result, duration, size
from benchmarks.oversized import CASES, Case
from tests.market import Market

LIMIT_SECONDS = 2
TARGET = f"Refused within {LIMIT_SECONDS} s, under a cap of {size(MEMORY_CAP)}"
# Each thread's stack and buffers count against the cap, and there would be one for every core.
THREADS = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "2"}


def run() -> Iterator[Result]:
    with empty_database(), TemporaryDirectory() as folder:
        market = Market.small()
        tokens = {operator: market.token(operator) for operator in ("ALFA", "TERNA")}
        body = Path(folder, "body")
        for case in CASES:
            body.write_bytes(case.body())
            yield _send(case, body, tokens["TERNA" if "balancing" in case.path else "ALFA"])


def _send(case: Case, body: Path, token: str) -> Result:
    database = connection.settings_dict["NAME"]
    arguments = [database, case.path, case.content_type, token, str(body)]
    process = subprocess.run(
        [sys.executable, "-m", "benchmarks.capped_request", *arguments],
        cwd=ROOT,
        env=os.environ | THREADS,
        stdout=subprocess.PIPE,
        check=False,
    )
    if process.returncode:
        return Result(case.name, TARGET, f"The process died with {process.returncode}", False)
    status, text, seconds = json.loads(process.stdout)
    if case.refusal not in text:
        return Result(case.name, TARGET, f"{status}, without {case.refusal}", False)
    return Result(case.name, TARGET, duration(seconds), seconds <= LIMIT_SECONDS)
