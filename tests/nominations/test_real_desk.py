"""The largest BRP of 31 December 2024: 132 warnings, and four plants that cause them."""

import csv
import gzip
from io import StringIO

from django.core.management import call_command

from nominations.management.commands.check_nominations import Command
from tests.api import Api
from tests.nominations.real_desk import BRP, CAUSES, DAY, real_desk


def test_it_has_four_findings_and_its_proposal_ends_them(reference_data, db):
    api = Api.of(real_desk(reference_data), BRP)
    found = api.rows("nomination-findings/", day=DAY)
    assert {f["kind"] for f in found} == {"excess"}
    assert {
        (f["zone"], *(c["unit"] for c in f["causes"]), f["energy_mwh"]) for f in found
    } == CAUSES

    proposal = api.post("nomination-proposals/", day=DAY).json()
    assert {row["unit"] for row in proposal["rows"]} == {unit for _, unit, _ in CAUSES}
    assert api.post("nominations/", {"rows": proposal["rows"]}).json()["status"] == "Accept"
    assert proposal["left"] == api.rows("nomination-warnings/", day=DAY) == []


def test_the_command_finds_and_proposes_the_same_without_a_site(reference_data, tmp_path):
    with gzip.open(reference_data / "mgp-2024-12-31" / "desk.csv.gz", "rt") as file:
        rows = [row for row in csv.DictReader(file) if row["brp"] == BRP]

    def checked():
        desk, findings, proposal = (tmp_path / name for name in ("desk", "findings", "proposal"))
        desk.write_text("\n".join(",".join(row) for row in [rows[0], *(r.values() for r in rows)]))
        files = ["--findings", findings, "--propose", proposal]
        call_command(Command(), desk, *files, stdout=StringIO())
        return [list(csv.DictReader(StringIO(each.read_text()))) for each in (findings, proposal)]

    findings, proposal = checked()
    assert {(f["zone"], f["cause"], f["energy_mwh"]) for f in findings} == CAUSES
    cure = {(row["unit"], row["period"]): row["nomination_mw"] for row in proposal}
    for row in rows:
        row["nomination_mw"] = cure.get((row["unit"], row["period"]), row["nomination_mw"])
    assert checked() == [[], []]
