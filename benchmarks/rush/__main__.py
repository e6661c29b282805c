"""Every operator sends its day in the last second before a gate, on the production stack."""

import sys
from argparse import ArgumentParser

from benchmarks.measuring import report
from benchmarks.national_day.site import add_site_options, site_of


def main() -> int:
    parser = ArgumentParser(prog="scripts/rush", description=__doc__)
    add_site_options(parser)
    options = parser.parse_args()
    with site_of(options) as site:
        # The site decides the settings, so Django's models can be imported only now.
        from benchmarks.rush.rounds import play

        return report(play(site, options.units))


if __name__ == "__main__":
    sys.exit(main())
