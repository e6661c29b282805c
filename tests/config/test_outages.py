"""A frozen Redis, a full or read-only disk, and a sandbox's database in production."""

import errno
import os
import shutil
import sqlite3
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import DatabaseError, connection, transaction
from django.urls import reverse
from redis import Redis

from config import cli, warming
from config.celery import app
from markets.common import clock, counters, storage
from markets.common.models import MarketClock, Submission
from markets.timetable import tasks
from markets.timetable.services.real_time import SandboxClock
from tests.api import Api
from tests.market import DAY
from tests.receivers import hanging_server

NOMINATION = {"rows": [{"unit": "A_GAS", "period": 1, "quantity_mw": "1"}]}


def test_a_frozen_redis_is_asked_once_and_then_left_alone(market, settings, monkeypatch):
    monkeypatch.setattr(counters, "_paused_until", 0)
    asked = Mock(wraps=Redis.set)
    monkeypatch.setattr(Redis, "set", lambda *arguments, **more: asked(*arguments, **more))
    with hanging_server() as port:
        frozen = {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": f"redis://127.0.0.1:{port}/0",
            "OPTIONS": {"socket_timeout": 0.05},
        }
        settings.CACHES = settings.CACHES | {"counters": frozen}
        monkeypatch.setattr(counters, "PAUSE_SECONDS", 600)
        api = Api.of(market, "ALFA")
        assert [api.get("clock/").status_code for _ in range(3)] == [200] * 3
    assert asked.call_count == 1


def test_a_frozen_broker_makes_the_site_unready(market, client, monkeypatch):
    connect = app.connection_for_write
    with hanging_server() as port:
        url = f"redis://127.0.0.1:{port}/0"
        monkeypatch.setattr(app, "connection_for_write", lambda **more: connect(url, **more))
        assert client.get(reverse("ready")).json()["broker"] is False


@pytest.fixture
def full_disk(monkeypatch):
    database = sqlite3.connect(":memory:")
    database.execute("PRAGMA max_page_count = 1")

    def save(*arguments, **options):
        with connection.wrap_database_errors:
            database.execute("CREATE TABLE beyond_the_last_page (a)")

    monkeypatch.setattr(Submission, "save", save)


def test_a_full_disk_is_named_at_every_door(market, client, full_disk):
    answer = Api.of(market, "ALFA").post(f"nominations/?day={DAY}", NOMINATION)
    assert (answer.status_code, answer.json()["code"]) == (503, "disk_full")

    client.force_login(market.user("ALFA"))
    client.raise_request_exception = False
    table = SimpleUploadedFile("day.csv", b"unit,period,quantity_mw\nA_GAS,1,1")
    page = client.post(reverse("messaging:send", args=["nominations"]), {"file": table, "day": DAY})
    assert (page.status_code, page["Retry-After"]) == (503, "60")
    assert "disk is full" in page.text


def test_a_site_whose_disk_is_full_is_not_healthy(market, client, monkeypatch):
    assert client.get("/health/").json() == {"status": "ready"}
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: Mock(free=4096))
    answer = client.get("/health/")
    assert (answer.status_code, answer.json()) == (503, {"status": "disk full"})


@pytest.mark.postgresql_only
def test_a_read_only_database_is_found_and_named(db):
    assert storage.fault_now() is None
    with transaction.atomic():
        connection.cursor().execute("SET LOCAL transaction_read_only = on")
        assert storage.fault_now() == storage.READ_ONLY
        with pytest.raises(DatabaseError) as raised:
            MarketClock.objects.update(sealed_at=None)
    assert storage.fault_behind(raised.value) == storage.READ_ONLY


@pytest.mark.parametrize(
    ("number", "advice"),
    [
        (errno.EROFS, "Can't write to /data/key: it is read-only."),
        (errno.ENOSPC, "Can't write to /data/key: the disk is full."),
        (errno.EACCES, "No permission for /data/key."),
    ],
)
def test_a_command_that_cant_write_says_so_without_a_traceback(monkeypatch, number, advice):
    monkeypatch.setattr(
        cli, "_run", Mock(side_effect=OSError(number, os.strerror(number), "/data/key"))
    )
    with pytest.raises(SystemExit) as ended:
        cli.main()
    assert ended.value.code == advice


def test_production_refuses_a_sandboxs_clock(db, client, settings, monkeypatch):
    monkeypatch.setattr(connection, "close", Mock())
    settings.CONGRUA_SANDBOX = False
    warming.refuse_a_sandbox_clock()

    clock.set_to(clock.now() + timedelta(days=3, minutes=1))
    with pytest.raises(SystemExit, match=r"3 days, 0:0.:.. ahead of real time"):
        warming.refuse_a_sandbox_clock()
    with pytest.raises(SandboxClock):
        tasks.tick()
    assert client.get("/health/").json() == {"status": "sandbox clock"}

    settings.CONGRUA_SANDBOX = True
    warming.refuse_a_sandbox_clock()
