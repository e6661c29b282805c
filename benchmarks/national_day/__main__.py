"""Plays an invented day through every market, on the production stack, with the sandbox clock."""

import sys
from argparse import SUPPRESS, ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.italy import UNITS
from benchmarks.measuring import report
from benchmarks.national_day.site import Site

FAULT_NAMES = ("beats", "web", "redis", "worker", "postgresql", "outage")


def main() -> int:
    parser = ArgumentParser(prog="scripts/national-day", description=__doc__)
    parser.add_argument("--units", type=int, default=UNITS, help="default: %(default)s")
    parser.add_argument("--clients", type=int, default=50, help="default: %(default)s")
    parser.add_argument(
        "--pause",
        type=float,
        default=5,
        metavar="SECONDS",
        help="a client's mean wait after an answer; default: %(default)s",
    )
    parser.add_argument(
        "--faults", nargs="+", choices=FAULT_NAMES, default=(), help="play a short day with these"
    )
    parser.add_argument("--logs", type=Path, metavar="DIR", help="keep each process's log here")
    # The script passes a server of its own, since the day fills it and may restart it.
    parser.add_argument("--database", required=True, help=SUPPRESS)
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        logs = options.logs or Path(scratch)
        logs.mkdir(parents=True, exist_ok=True)
        with Site(options.database, logs) as site:
            # The site decides the settings, so Django's models can be imported only now.
            from benchmarks.national_day.playing import play

            return report(play(site, options.units, options.clients, options.pause, options.faults))


if __name__ == "__main__":
    sys.exit(main())
