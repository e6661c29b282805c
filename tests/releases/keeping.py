"""Keeps a database as a release wrote it, with what the API answered from it.

`python -m tests.releases.keeping keep VERSION` builds the demo and adds it to `kept/`.
`python -m tests.releases.keeping promise VERSION` adds its names, routes, commands and schema.
`python -m tests.releases.keeping answer` prints today's answers from the data in CONGRUA_DATA.
They use PostgreSQL instead of SQLite if CONGRUA_DATABASE_URL names a database.
"""

import json
import lzma
import os
import sys
from datetime import date, time, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import django
from django.core.management import call_command
from django.db import connection

KEPT = Path(__file__).parent / "kept"
RELEASES = ["0.1.0"]
TODAY = date(2026, 10, 26)
# It has 100 quarter-hours, and all its gates have passed.
YESTERDAY = TODAY - timedelta(days=1)
OF_THE_DAY = {
    "brp": "auction-results auction-statements balance-nominations cet-offers energy-accounts"
    " link-limits margins nominations offer-results positions rectified-nominations trades units",
    "bsp": "balancing-commands balancing-offers balancing-statements binding-programmes",
    "terna": "balancing-needs balancing-sessions technical-data",
}
LISTS = {
    "brp": "capacities delegations guarantees pce-transactions predefined-offers submissions users",
    "bsp": "adjustment-requests recalculations",
}
READS = [
    *((role, f"{n}/?day={YESTERDAY}") for role, names in OF_THE_DAY.items() for n in names.split()),
    *((role, f"{name}/?") for role, names in LISTS.items() for name in names.split()),
    ("brp", f"xbid-orders/?day={TODAY}"),
    ("brp", f"xbid-books/?day={TODAY}&zone=NORD"),
]


def kept_files(version, vendor):
    """The backup, and what was read from it."""
    if vendor == "sqlite":
        return KEPT / f"{version}.sqlite3.xz", KEPT / f"{version}.json.xz"
    return KEPT / f"{version}.pgdump.xz", KEPT / f"{version}.pgdump.json.xz"


def answers():
    """By role and route, at the instant of the demo's handover."""
    from django.test import Client

    from config.demo.fleet import STAFF
    from markets.common import clock
    from markets.common.calendar import local_instant
    from markets.registry.models import User
    from markets.registry.services.users import issue_token

    found = {}
    for role, route in READS:
        clock.set_to(local_instant(TODAY, time(9, 0, 1)))
        _, token = issue_token(STAFF, User.objects.get(username=role), route)
        headers = {"Authorization": f"Bearer {token}", "Host": "localhost"}
        answer = Client().get(f"/api/v1/{route}&limit=10000", headers=headers).json()
        assert answer.get("results"), (route, answer)
        found[f"{role} {route}"] = answer["results"]
    return found


def keep(version, folder):
    from config.demo import story
    from config.demo.accounts import create_accounts
    from config.tasks import chain_journal

    call_command("migrate", verbosity=0)
    story.play(TODAY)
    create_accounts()
    chain_journal()
    call_command("backup", folder / "backup")
    KEPT.mkdir(exist_ok=True)
    backup, answered = kept_files(version, connection.vendor)
    backup.write_bytes(lzma.compress((folder / "backup").read_bytes()))
    answered.write_bytes(lzma.compress(json.dumps(answers()).encode()))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.releases.settings"
    if sys.argv[1] == "answer":
        django.setup()
        print(json.dumps(answers()))
    else:
        with TemporaryDirectory() as os.environ["CONGRUA_DATA"]:
            django.setup()
            if sys.argv[1] == "promise":
                from tests.releases import promise

                promise.keep(sys.argv[2])
            else:
                keep(sys.argv[2], Path(os.environ["CONGRUA_DATA"]))
