"""Plays an invented day through every market, on the production stack, with the sandbox clock."""

import sys
from argparse import ArgumentParser

from benchmarks.measuring import report
from benchmarks.national_day.site import add_site_options, site_of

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
    options = parser.parse_args()
    with site_of(options) as site:
        # The site decides the settings, so Django's models can be imported only now.
        from benchmarks.national_day.playing import play

        return report(play(site, options.units, options.clients, options.pause, options.faults))


if __name__ == "__main__":
    sys.exit(main())
