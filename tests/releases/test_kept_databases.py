import json
import lzma
import os
import subprocess
import sys
from decimal import Decimal
from urllib.parse import urlsplit

import psycopg
import pytest
from django.core.management import call_command

from tests.config.test_operations import congrua
from tests.processes import ROOT
from tests.releases.keeping import RELEASES, TODAY, YESTERDAY, kept_files

# Words that a later release added to an explanation, which was misleading without them.
CORRECTIONS = (b"after the cuts to their margins, ",)


def narrowed_to(then, now):
    """A later release may add fields to an answer."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: narrowed_to(then[name], now[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(narrowed_to, then, now))
    return now


def take_weeks_of_markets(answers):
    """Release 0.1.0 left PUN compensation out of these balances, so they are compared apart."""
    (share,) = (each for each in answers["brp capacities/?"] if each["share"] == "markets")
    return [Decimal(week.pop("balance_eur")) for week in share["weeks"]]


@pytest.fixture
def empty_database(vendor, request):
    """Its address. SQLite needs none: it is a file in the data folder."""
    if vendor == "sqlite":
        yield ""
        return
    server, name = request.getfixturevalue("postgres_url"), f"congrua_kept_{os.getpid()}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield urlsplit(server)._replace(path=f"/{name}").geturl()
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize(
    "vendor", ["sqlite", pytest.param("postgresql", marks=pytest.mark.postgresql_only)]
)
def test_what_a_release_stored_is_migrated_passes_the_audit_and_reads_the_same(
    release, vendor, empty_database, tmp_path
):
    site = {
        "DJANGO_SETTINGS_MODULE": "tests.releases.settings",
        "CONGRUA_DATA": str(tmp_path),
        "CONGRUA_DATABASE_URL": empty_database,
    }
    kept, answered = kept_files(release, vendor)
    backup = tmp_path / "backup"
    backup.write_bytes(lzma.decompress(kept.read_bytes()))
    for arguments in (["restore", backup], ["audit", str(YESTERDAY)], ["audit", str(TODAY)]):
        ended = congrua(*arguments, **site)
        assert ended.returncode == 0, ended.stdout + ended.stderr

    command = [sys.executable, "-m", "tests.releases.keeping", "answer"]
    answers = subprocess.check_output(command, cwd=ROOT, env=os.environ | site)
    for words in CORRECTIONS:
        answers = answers.replace(words, b"")
    now = json.loads(answers)
    then = json.loads(lzma.decompress(answered.read_bytes()))
    # Yesterday is the only day of its week. Today's compensation is in no answer that was kept.
    gained_eur = take_weeks_of_markets(now)[0] - take_weeks_of_markets(then)[0]
    statement = then[f"brp auction-statements/?day={YESTERDAY}"]
    compensation_eur = sum(Decimal(line["compensation_eur"]) for line in statement)
    missed_eur = compensation_eur * Decimal("1.22") if release == "0.1.0" else 0
    assert abs(gained_eur - missed_eur) <= Decimal("0.02")
    assert [route for route in then if narrowed_to(then[route], now[route]) != then[route]] == []


def test_every_change_to_a_model_has_its_migration(db):
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)
