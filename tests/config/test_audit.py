import os
from io import StringIO
from urllib.parse import urlsplit

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from config.tasks import chain_journal
from markets.common.chain import chain_head
from markets.common.models import JournalEntry
from nominations.models import CheckResult, Plane
from tests.config.test_operations import PRODUCTION, congrua
from tests.market import DAY, EVE, Market, accepted, at

pytestmark = pytest.mark.both_databases


def play(market):
    market.positions({"B_GAS": -20})
    accepted(market.nominate("BETA", {"B_GAS": 100}))
    market.advance(at(EVE, 17, 1))
    market.positions({"B_GAS": -80}, session="MI-A2")
    market.advance(at(EVE, 23, 4))
    chain_journal()


def findings(*options):
    printed = StringIO()
    try:
        call_command("audit", str(DAY), *options, stdout=printed)
    except CommandError:
        return printed.getvalue().splitlines()
    return None


def test_inputs_that_came_after_a_gate_make_no_difference(market):
    play(market)
    assert findings() is None


def test_a_changed_or_missing_result_fails_the_audit(market):
    play(market)
    changed = CheckResult.objects.get(
        congruity_check__day=DAY, congruity_check__is_final=True, brp="BETA"
    )
    changed.unit_values[Plane.FINAL] += 1
    changed.save()
    CheckResult.objects.filter(congruity_check__run__gate="check-first", zone="SUD").delete()
    assert findings() == [
        "preliminary-check at check-first: the result of ALFA in SUD is not what its inputs give",
        "final-check at nominations-1: the result of BETA in NORD is not what its inputs give",
    ]


def test_a_changed_or_missing_journal_entry_fails_the_audit(market):
    play(market)
    changed = JournalEntry.objects.get(link=2)
    JournalEntry.objects.filter(link=2).update(username="someone else")
    JournalEntry.objects.filter(link=5).delete()
    assert findings() == [
        f"journal: entry {changed.pk}, at link 2, is not as it was written",
        "journal: entries are missing between links 4 and 6",
    ]


def test_a_chain_that_lost_its_end_fails_against_a_head_kept_elsewhere(market):
    play(market)
    link, head = chain_head()
    assert findings("--head", head) is None
    JournalEntry.objects.filter(link=link).delete()
    assert findings("--head", head) == [f"journal: the chain no longer holds {head}"]


@pytest.fixture
def empty_site(transactional_db, tmp_path):
    if connection.vendor == "sqlite":
        yield {"DJANGO_SETTINGS_MODULE": "config.settings.embedded", "CONGRUA_DATA": str(tmp_path)}
        return
    name = f"{connection.settings_dict['NAME']}_restored"
    url = urlsplit(os.environ["CONGRUA_TEST_POSTGRES_URL"])._replace(path=f"/{name}").geturl()
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name}")
        yield PRODUCTION | {"CONGRUA_DATABASE_URL": url}
        cursor.execute(f"DROP DATABASE {name}")


def test_a_backup_restored_into_an_empty_database_passes_the_audit(empty_site, tmp_path):
    play(Market.small())
    backup = tmp_path / "backup"
    call_command("backup", backup)
    restored = congrua("restore", backup, **empty_site)
    assert restored.returncode == 0, restored.stderr
    audited = congrua("audit", str(DAY), "--head", chain_head()[1], **empty_site)
    assert audited.stdout.startswith("No difference"), audited.stderr

    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", backup)
    with pytest.raises(CommandError, match="already exists"):
        call_command("backup", backup)
    with pytest.raises(CommandError, match="is not a backup"):
        call_command("restore", __file__)
