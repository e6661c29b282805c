import json
import lzma
import os
import subprocess
import sys

import pytest
from django.core.management import call_command

from tests.config.test_operations import congrua
from tests.processes import ROOT
from tests.releases.keeping import KEPT, TODAY, YESTERDAY

RELEASES = ["0.1.0"]


def narrowed_to(then, now):
    """A later release may add fields to an answer."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {name: narrowed_to(then[name], now[name]) for name in then if name in now}
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return list(map(narrowed_to, then, now))
    return now


@pytest.mark.parametrize("release", RELEASES)
def test_what_a_release_stored_is_migrated_passes_the_audit_and_reads_the_same(release, tmp_path):
    site = {"DJANGO_SETTINGS_MODULE": "config.settings.embedded", "CONGRUA_DATA": str(tmp_path)}
    backup = tmp_path / "backup"
    backup.write_bytes(lzma.decompress((KEPT / f"{release}.sqlite3.xz").read_bytes()))
    for arguments in (["restore", backup], ["audit", str(YESTERDAY)], ["audit", str(TODAY)]):
        ended = congrua(*arguments, **site)
        assert ended.returncode == 0, ended.stdout + ended.stderr

    command = [sys.executable, "-m", "tests.releases.keeping", "answer"]
    now = json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | site))
    then = json.loads(lzma.decompress((KEPT / f"{release}.json.xz").read_bytes()))
    assert [route for route in then if narrowed_to(then[route], now[route]) != then[route]] == []


def test_every_change_to_a_model_has_its_migration(db):
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)
