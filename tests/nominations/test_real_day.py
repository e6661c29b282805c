"""31 December 2024, through the site's doors and its timetable."""

import csv
import gzip
from collections import defaultdict
from datetime import date
from io import StringIO

from django.core.management import call_command
from django.urls import reverse

from markets.timetable.models import Run
from nominations.management.commands.check_nominations import Command
from tests.admin_client import AdminClient, uploaded
from tests.api import Api
from tests.market import Market, accepted, at

DAY, EVE = date(2024, 12, 31), date(2024, 12, 30)


def nominations_by_brp(desk):
    rows_of = defaultdict(list)
    with gzip.open(desk, "rt") as file:
        for row in csv.DictReader(file):
            if row["nomination_mw"]:
                rows_of[row["brp"]].append({k: row[k] for k in ("unit", "period", "nomination_mw")})
    return rows_of


def as_file(rows):
    return uploaded("\n".join([",".join(rows[0]), *(",".join(row.values()) for row in rows)]))


def test_the_stored_results_of_the_real_day_equal_the_commands(reference_data, db, client):
    folder = reference_data / "mgp-2024-12-31"
    desk = folder / "desk.csv.gz"
    market = Market(at(EVE, 22, 15), "tide")
    admin = AdminClient(market.user(None))
    accepted(admin.import_file("units", folder / "units.csv", add_operators=True))
    accepted(admin.import_file("margins", desk, day=DAY))
    accepted(admin.import_file("positions", desk, day=DAY))

    for number, (brp, rows) in enumerate(nominations_by_brp(desk).items()):
        if number % 10:
            answer = Api.of(market, brp).post("nominations/", {"rows": rows}, day=str(DAY))
            assert answer.json()["status"] == "Accept", answer.json()
        else:
            client.force_login(market.user(brp))
            url = reverse("nominations:grid-send", args=[DAY])
            assert client.post(url, {"file": as_file(rows)}).status_code == 200

    market.advance(at(DAY, 22, 50))
    assert Run.objects.filter(day=DAY, job="final-check", state="done").count() == 96
    printed = StringIO()
    call_command(Command(), str(desk), "--rules", "tide", stdout=printed)
    stored = admin.get(reverse("nominations:results", args=[DAY]), {"download": "csv"})
    assert stored.content.decode().splitlines() == printed.getvalue().splitlines()
