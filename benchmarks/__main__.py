"""`python -m benchmarks [SUITE ...]` measures Congrua against its targets."""

import sys
from argparse import ArgumentParser
from importlib import import_module

from benchmarks.database import start_django
from benchmarks.measuring import report

# Modules of this package, each with a `run()` that yields `measuring.Result`s.
SUITES = (
    "kernel",
    "command",
    "gates",
    "desk",
    "grid_keys",
    "ranges",
    "matching",
    "trading",
    "live_pages",
    "auction",
    "real_days",
    "extremes",
    "pce",
    "balancing",
    "imbalance",
    "settlement",
    "limits",
    "pipe",
    "age",
    "history",
    "living",
    "deliveries",
)


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    chosen = parser.parse_args().suites or SUITES
    if unknown := [name for name in chosen if name not in SUITES]:
        parser.error(f"no suite {unknown[0]!r}; choose from {', '.join(SUITES)}")

    start_django()
    return report(result for name in chosen for result in import_module(f"benchmarks.{name}").run())


if __name__ == "__main__":
    sys.exit(main())
