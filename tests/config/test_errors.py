import pytest
from django.db import OperationalError
from django.db.migrations.recorder import MigrationRecorder
from django.test import Client
from django.urls import reverse

from config import desk
from config.operations import health


def test_an_unknown_address_gets_a_page_with_a_way_back(market, client):
    for _ in ("as a visitor", "signed in"):
        page = client.get("/timetable/2026-02-30/")
        assert page.status_code == 404
        assert "Back to the desk" in page.text
        client.force_login(market.user("ALFA"))


def test_an_expired_form_says_that_nothing_was_stored(market):
    client = Client(enforce_csrf_checks=True)
    client.force_login(market.user("ALFA"))
    page = client.post(reverse("messaging:mark_read"))
    assert page.status_code == 403
    assert "Nothing was stored" in page.text


def test_a_form_that_is_too_large_says_so(market, client, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    client.force_login(market.user("ALFA"))
    page = client.post(reverse("messaging:mark_read"), {"notice": "1" * 200})
    assert page.status_code == 400
    assert "too large" in page.text


@pytest.mark.parametrize("route", ["login", "admin:registry_registration_import"])
def test_no_page_reads_a_body_over_200_mb(db, client, route):
    page = client.post(reverse(route), CONTENT_LENGTH=str(202 * 1024 * 1024))
    assert page.status_code == 413
    assert "larger than 200 MB" in page.text


def test_a_crash_shows_a_page_without_its_cause(market, monkeypatch):
    monkeypatch.setattr(desk, "PANELS", [lambda actor, now: 1 / 0])
    client = Client(raise_request_exception=False)
    client.force_login(market.user("ALFA"))
    page = client.get(reverse("desk"))
    assert page.status_code == 500
    assert "The fault is ours" in page.text
    assert "division" not in page.text


def test_health_is_public_and_fails_while_a_migration_is_missing(db, client):
    assert client.get("/health/").json() == {"status": "ready"}
    MigrationRecorder.Migration.objects.filter(app="sessions").delete()
    answer = client.get("/health/")
    assert (answer.status_code, answer.json()) == (503, {"status": "not migrated"})


def test_health_fails_without_the_database(client, monkeypatch):
    def unreachable(connection):
        raise OperationalError

    monkeypatch.setattr(health, "MigrationExecutor", unreachable)
    assert client.get("/health/").status_code == 503
