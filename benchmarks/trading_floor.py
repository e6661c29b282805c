"""Fills an empty site with a market that trades, and prints its traders as JSON.

It runs as a script inside a checkout, which may be release 0.1.0's, so it uses only what that had.
"""

import json
import logging
import sys

import django

ZONES = ("NORD", "CNOR", "CSUD", "SUD", "CALA", "SICI", "SARD")
# As BRP001 of the real day.
LARGEST_FLEET, OTHER_FLEETS = 378, 30
LIMIT_MW = 400


def open_floor(operator_count: int) -> list[dict[str, object]]:
    """At 16:00 on the eve of `tests.market.DAY`. Each operator has booked cover."""
    from decimal import Decimal

    from django.core.management import call_command
    from django.db import connection
    from django.test import Client

    from markets.continuous.services.booking import book_cover
    from markets.registry.models import Link, Operator
    from tests.guarantees.funding import fund
    from tests.market import DAY, EVE, Market, accepted, at

    call_command("migrate", verbosity=0)
    market = Market(at(EVE, 15, 45))
    codes = [f"BRP{number:03}" for number in range(1, operator_count + 1)]
    Operator.objects.bulk_create(Operator(code, code, is_brp=True) for code in codes)
    fleets = {
        code: [
            (f"{code}_{n:03}", ZONES[(index + n) % len(ZONES)])
            for n in range(OTHER_FLEETS if index else LARGEST_FLEET)
        ]
        for index, code in enumerate(codes)
    }
    rows = [
        f"{unit},{code},{zone},UAS,injection,thermal,-500,500"
        for code, fleet in fleets.items()
        for unit, zone in fleet
    ]
    header = "unit,brp,zone,type,side,technology,min_mw,max_mw"
    accepted(market.register("\n".join([header, *rows])))
    links = Link.objects.filter(zone_a__in=ZONES, zone_b__in=ZONES)
    ways = [way for pair in links.values_list("zone_a", "zone_b") for way in (pair, pair[::-1])]
    market.limits(dict.fromkeys(ways, LIMIT_MW))
    traders: list[dict[str, object]] = []
    for code, fleet in fleets.items():
        fund(market, code, 10**8)
        book_cover(market.actor(code), DAY, Decimal(10**7))
        browser = Client()
        browser.force_login(market.user(code), "django.contrib.auth.backends.ModelBackend")
        session = browser.cookies["sessionid"].value
        traders.append(
            {"code": code, "token": market.token(code), "session": session, "units": fleet}
        )
    market.jump(at(EVE, 16))
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    return traders


if __name__ == "__main__":
    django.setup()
    from django.conf import settings

    logging.disable(logging.INFO)
    # Nobody types these users' passwords.
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    print(json.dumps(open_floor(int(sys.argv[1]))))
