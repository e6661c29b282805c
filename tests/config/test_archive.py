import json
from datetime import date, timedelta
from decimal import Decimal
from io import StringIO
from pathlib import Path
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core import serializers
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse

from config.archive import days, files, months, rows
from config.archive.tables import ARCHIVED, BY_RECEIPT, STAYING
from config.tasks import chain_journal
from markets.common import clock
from markets.common.archived import Archived
from markets.common.models import ArchivedMonth, KeptDocument, Submission
from markets.ledger.rules import terms
from markets.ledger.rules.amounts import Amount
from markets.ledger.services.posting import post
from markets.timetable.models import UNFINISHED, Run
from nominations.models import CheckResult, Nomination, Plane
from settlement.imbalance.models import PendingDay, UnitImbalance
from settlement.imbalance.services.settling import settle_pending
from tests.admin_client import AdminClient
from tests.api import ROOT, Api
from tests.history import settle_up
from tests.market import DAY, EVE, Market, accepted, at
from tests.settlement.imbalance.metering import prices, readings
from tests.settlement.statements.billing import bill

MONTH = f"{DAY:%Y-%m}"
LATER = date(DAY.year, DAY.month + 2, 20)


@pytest.fixture
def market(db):
    """A day with a position, a nomination and its checks, in a month that is long over."""
    market = Market.small()
    Run.objects.filter(day=EVE).delete()
    market.positions({"B_GAS": -20})
    accepted(market.nominate("BETA", {"B_GAS": 100}))
    market.advance(at(EVE, 23, 4))
    Run.objects.filter(UNFINISHED).delete()
    market.jump(at(LATER, 9))
    PendingDay.objects.all().delete()
    settle_up()
    chain_journal()
    return market


def congrua(*arguments):
    printed = StringIO()
    call_command(*map(str, arguments), stdout=printed)
    return printed.getvalue()


def everything():
    """By Django's own serializer, which shares nothing with the archive."""
    models = map(apps.get_model, (*ARCHIVED, *BY_RECEIPT, "common.Submission"))
    found = (row for model in models for row in model._base_manager.order_by("pk"))
    return json.loads(serializers.serialize("json", found))


def archived(folder):
    congrua("archive", MONTH, "--to", folder, "--with-gaps")
    return Path(ArchivedMonth.objects.get().file)


def test_every_model_is_archived_or_declared_as_staying():
    ours = ("config.", "markets.", "guarantees.", "nominations", "settlement.")
    models = [m for m in apps.get_models() if m.__module__.startswith(ours) and not m._meta.proxy]
    assert sorted((*ARCHIVED, *BY_RECEIPT, *STAYING)) == sorted(m._meta.label for m in models)


def test_no_row_that_stays_refers_to_one_that_leaves():
    assert not [
        field
        for label in STAYING
        for field in apps.get_model(label)._meta.concrete_fields
        if field.is_relation and field.related_model._meta.label in ARCHIVED
    ]


@pytest.mark.both_databases
def test_an_archived_month_passes_the_audit_and_comes_back_whole(market, tmp_path):
    accepted(readings("B_GAS,1,20"))
    accepted(prices("NORD,1,100"))
    Submission.objects.filter(received_at__gt=at(LATER, 0)).update(received_at=at(DAY, 23))
    settle_pending()
    assert UnitImbalance.objects.filter(unit="B_GAS").exists()
    before, verdict = everything(), congrua("audit", DAY).splitlines()[0]
    file = archived(tmp_path)
    assert {row["model"] for row in everything()} == {"common.submission"}
    assert MONTH in congrua("archive")
    connection.check_constraints()

    chain_journal()
    assert congrua("audit", DAY).splitlines()[:2] == [f"Reading {DAY} from {file}", verdict]
    assert not Nomination.objects.exists()

    moved = file.rename(tmp_path / "moved.zip")
    with pytest.raises(CommandError, match="name it with --file"):
        congrua("archive", MONTH, "--restore")
    congrua("archive", MONTH, "--restore", "--file", moved)
    assert everything() == before
    assert congrua("archive") == "No month is archived.\n"


def test_the_audit_finds_a_wrong_result_in_the_archive(market, tmp_path):
    result = CheckResult.objects.filter(brp="BETA").last()
    result.unit_values[Plane.FINAL] += 1
    result.save()
    archived(tmp_path)
    with pytest.raises(CommandError, match="Differences found: 1"):
        congrua("audit", DAY)


@pytest.mark.parametrize("step", ["read_day", "remove_day", "put_back_day"])
def test_after_a_kill_half_way_either_command_finishes(market, tmp_path, monkeypatch, step):
    before, real = everything(), getattr(days, step)

    def killed_on_the_day(argument):
        if getattr(argument, "day", None) in (DAY, DAY.day):
            raise KeyboardInterrupt
        return real(argument)

    with monkeypatch.context() as patch:
        patch.setattr(days, step, killed_on_the_day)
        with pytest.raises(KeyboardInterrupt):
            months.restore(months.archive(DAY.replace(day=1), tmp_path, True).month)
    assert "No difference" in congrua("audit", DAY)
    if step != "put_back_day":
        archived(tmp_path)
        assert not Nomination.objects.exists()
    congrua("archive", MONTH, "--restore")
    assert everything() == before
    assert len(list(tmp_path.iterdir())) == 1


def test_a_damaged_foreign_or_later_file_is_refused(market, tmp_path):
    file = archived(tmp_path)
    whole = file.read_bytes()
    for content in (b"", b"day,unit\n", whole[:-1], whole[:90] + b"?" + whole[91:]):
        file.write_bytes(content)
        for command in (("audit", DAY), ("archive", MONTH, "--restore")):
            with pytest.raises(CommandError, match="is damaged, or is not the file"):
                congrua(*command)

    with ZipFile(file, "w") as later:
        later.writestr(files.MANIFEST, json.dumps({"congrua_archive": files.FORMAT + 1}))
    ArchivedMonth.objects.update(digest=files.digest_of(file))
    with pytest.raises(CommandError, match="needs a later release"):
        congrua("archive", MONTH, "--restore")
    assert ArchivedMonth.objects.get().state == "archived"


def test_a_column_added_since_gets_its_default_and_a_lost_one_is_refused(market):
    kept = rows.read(Run.objects.all())
    place = kept.columns.index("failures")
    for row in (kept.columns, *kept.values):
        del row[place]
    rows.delete(Run, kept.ids)
    rows.insert(kept)
    assert [run.failures for run in Run.objects.all()] == [0] * len(kept.ids)
    with pytest.raises(rows.ArchiveError, match="has no column colour"):
        rows.model_for("timetable.Run", [*kept.columns, "colour"])
    with pytest.raises(rows.ArchiveError, match="no value for the column job"):
        rows.model_for("timetable.Run", ["id"])


def test_a_month_that_is_not_settled_stays_and_says_why(market, tmp_path):
    with pytest.raises(CommandError, match="it has not ended"):
        congrua("archive", f"{LATER:%Y-%m}", "--to", tmp_path)
    Run.objects.filter(gate="check-first").update(state="failed")
    penalty = Amount("ALFA", terms.Market.PCE, terms.Item.PENALTY, None, lump_eur=Decimal(-100))
    post(DAY, "test", [penalty], clock.now())
    with pytest.raises(
        CommandError, match=r"(?s)check-first .* is failed.*ALFA owes 100.00 €.*lacks"
    ):
        congrua("archive", MONTH, "--to", tmp_path)
    assert not ArchivedMonth.objects.exists()
    assert not list(tmp_path.iterdir())


def test_a_full_disk_leaves_the_month_open(market, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = everything()
    monkeypatch.setattr(files.os, "fsync", full)
    with pytest.raises(CommandError, match="No space left"):
        archived(tmp_path)
    assert (everything(), ArchivedMonth.objects.count()) == (before, 0)
    assert not list(tmp_path.iterdir())


def test_an_archived_day_says_so_and_takes_no_input(market, tmp_path, client):
    archived(tmp_path)
    client.force_login(market.user("BETA"))
    page = client.get(reverse("nominations:results", args=[DAY]))
    assert page.status_code == 410
    assert f"The month {MONTH} is settled and archived" in page.text
    assert client.get(reverse("timetable:day", args=[DAY])).status_code == 200
    assert client.get(reverse("nominations:results", args=[LATER])).status_code == 200
    answer = Api.of(market, "BETA").client.get(reverse("api:trades"), {"day": DAY})
    assert (answer.status_code, answer.json()["code"]) == (410, "archived")
    for name in ("trades", "rectified-energy", "entsoe-confirmation"):
        days = {"first_day": DAY, "last_day": LATER}
        assert Api.of(market, "BETA").client.get(reverse(f"api:{name}"), days).status_code == 410
    assert client.get(reverse("positions:day", args=[LATER]), days).status_code == 410

    assert [fault.code for fault in market.nominate("BETA", {"B_GAS": 1}).faults] == ["archived"]
    with pytest.raises(Archived):
        post(DAY, "test", [], clock.now())


@pytest.mark.parametrize("in_the_month", ["flow day", "receipt"])
def test_archived_values_do_not_pass_for_no_change(market, tmp_path, client, in_the_month):
    sent = Submission.objects.get(kind="nominations")
    if in_the_month == "flow day":
        sent.received_at = at(DAY.replace(day=1) - timedelta(1), 12)
    else:
        sent.flow_days = [[str(LATER)] * 2]
    sent.save()
    archived(tmp_path)
    client.force_login(market.user("BETA"))
    assert client.get(reverse("messaging:submission_changes", args=[sent.pk])).status_code == 410
    api = Api.of(market, "BETA").client
    assert api.get(reverse("api:submission-changes", args=[sent.pk])).status_code == 410


def test_an_archived_document_is_gone_and_the_board_says_why(market, tmp_path, client):
    sent = Submission.objects.get(kind="nominations")
    archived(tmp_path)
    client.force_login(market.user("BETA"))
    assert client.get(reverse("messaging:submission_document", args=[sent.pk])).status_code == 410
    answer = Api.of(market, "BETA").client.get(reverse("api:submission-document", args=[sent.pk]))
    assert (answer.status_code, answer.json()["code"]) == (410, "archived")

    staff, board = AdminClient(market.user(None)), reverse("admin:timetable_run_changelist")
    assert f"archived with the month {MONTH}" in staff.get(f"{board}?day={DAY}").text
    assert "archived with" not in staff.get(f"{board}?day={LATER}").text


def test_the_books_of_an_archived_month_can_still_be_read(market, tmp_path, client):
    bill(DAY, 1, market="imbalance", operator="BETA", unit="B_KEPT")
    archived(tmp_path)
    client.force_login(market.user("BETA"))
    api, days = Api.of(market, "BETA"), {"first_day": DAY, "last_day": LATER}
    assert "B_KEPT" in client.get(reverse("statements:overview"), {"week": DAY}).text
    assert [row["net_eur"] for row in api.rows("settlement-lines/", unit="B_KEPT", **days)] == [
        "100.00"
    ]
    assert b"B_KEPT" in api.client.get(f"{ROOT}settlement-lines/file/", days).getvalue()
    assert api.get("settlement-weeks/", **days).status_code == 200


def test_a_document_that_was_sent_again_later_stays(market, tmp_path):
    first = Submission.objects.get(kind="nominations")
    again = market.nominate("BETA", {"B_GAS": 100}, day=LATER)
    assert again.document_id == first.document_id
    archived(tmp_path)
    assert KeptDocument.objects.get().pk == again.document_id
    congrua("archive", MONTH, "--restore")
    assert Submission.objects.get(pk=first.pk).document_id == again.document_id


def test_no_new_row_takes_an_archived_id_after_sqlite_has_rebuilt_its_table(market, tmp_path):
    last = Nomination.objects.get().pk
    archived(tmp_path)
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = 'nominations_nomination'")
    months.keep_ids_free()
    accepted(market.nominate("BETA", {"B_GAS": 1}, periods=[90], day=LATER))
    assert Nomination.objects.get().pk > last
