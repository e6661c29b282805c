"""Plays an invented day through every market, on the production stack, with the sandbox clock."""

import os
import subprocess
import sys
from argparse import ArgumentParser, Namespace

from benchmarks.measuring import report
from benchmarks.national_day.site import add_site_options, site_of
from benchmarks.stacks import RELEASE, release_checkout

FAULT_NAMES = ("beats", "web", "redis", "worker", "postgresql", "outage")


def main() -> int:
    parser = ArgumentParser(prog="scripts/national-day", description=__doc__)
    add_site_options(parser)
    parser.add_argument("--clients", type=int, default=50, help="default: %(default)s")
    parser.add_argument(
        "--pause",
        type=float,
        default=1,
        metavar="SECONDS",
        help="a client's mean wait after an answer; default: %(default)s",
    )
    parser.add_argument(
        "--faults", nargs="+", choices=FAULT_NAMES, default=(), help="play a short day with these"
    )
    parser.add_argument(
        "--release", action="store_true", help=f"play it on release {RELEASE} instead, to compare"
    )
    options = parser.parse_args()
    if options.release:
        return _play_on_release(options)
    with site_of(options) as site:
        # The site decides the settings, so Django's models can be imported only now.
        from benchmarks.national_day.playing import play

        return report(play(site, options.units, options.clients, options.pause, options.faults))


def _play_on_release(options: Namespace) -> int:
    """With the release's own story and crowd, which hold its reads to 300 ms."""
    command = [sys.executable, "-m", "benchmarks.national_day"]
    command += [f"--{n}={getattr(options, n)}" for n in ("database", "units", "clients", "pause")]
    command += [f"--logs={options.logs.resolve()}"] if options.logs else []
    command += ["--faults", *options.faults] if options.faults else []
    with release_checkout() as checkout:
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        # Not `run`, which on Ctrl-C would kill it before it has stopped its site.
        return subprocess.Popen(command, cwd=checkout, env=environment).wait()


if __name__ == "__main__":
    sys.exit(main())
