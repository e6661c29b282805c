import logging
import os
import subprocess
import sys
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.db import OperationalError
from django.urls import reverse
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from config.celery import app
from config.operations.logs import Discreet
from markets.common import clock
from markets.common.models import MarketClock
from markets.timetable.services.dispatch import run_due
from tests.market import EVE, at
from tests.processes import ROOT, free_port

PRODUCTION = {
    "DJANGO_SETTINGS_MODULE": "config.settings.production",
    "CONGRUA_SECRET_KEY": "x9Kq-7" * 10,
    "CONGRUA_SITE_URL": "https://congrua.example",
    "CONGRUA_DATABASE_URL": "postgresql://congrua@127.0.0.1/congrua",
    "CONGRUA_REDIS_URL": "redis://127.0.0.1/0",
}


def congrua(*arguments, **environment):
    command = [sys.executable, "manage.py", *arguments]
    env = os.environ | environment
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, check=False)


def test_the_production_settings_pass_the_deployment_checks():
    checked = congrua("check", "--deploy", "--fail-level=WARNING", **PRODUCTION)
    assert (checked.returncode, checked.stderr) == (0, "")


def test_the_production_settings_name_a_missing_secret():
    checked = congrua("check", **PRODUCTION | {"CONGRUA_SECRET_KEY": ""})
    assert checked.returncode != 0
    assert "Set CONGRUA_SECRET_KEY" in checked.stderr


def test_a_pooler_turns_server_side_cursors_off():
    show = "print(connection.settings_dict['DISABLE_SERVER_SIDE_CURSORS'])"
    show = f"from django.db import connection; {show}"
    shown = congrua("shell", "-v0", "-c", show, **PRODUCTION, CONGRUA_DATABASE_POOLED="1")
    assert shown.stdout == "True\n"


def test_the_site_is_ready_only_while_workers_tick(market, client):
    checks = client.get(reverse("ready")).json()
    assert [name for name, holds in checks.items() if not holds] == ["tick"]
    run_due()
    assert client.get(reverse("ready")).status_code == 200
    MarketClock.objects.update(ticked_at=timezone.now() - timedelta(minutes=1))
    assert client.get(reverse("ready")).status_code == 503


def test_the_site_is_not_ready_without_its_broker(market, client, monkeypatch):
    run_due()
    closed = app.connection_for_write(f"redis://127.0.0.1:{free_port()}/0")
    monkeypatch.setattr(app, "connection_for_write", lambda **options: closed)
    checks = client.get(reverse("ready")).json()
    assert [name for name, holds in checks.items() if not holds] == ["broker"]


@pytest.mark.both_databases
def test_the_first_metric_is_how_late_the_gates_are_and_only_staff_read_it(market, client):
    def scrape(operator):
        return client.get(
            "/metrics/", headers={"Authorization": f"Bearer {market.token(operator)}"}
        )

    def lateness():
        first, *_ = text_string_to_metric_families(scrape(None).text)
        assert first.name == "congrua_gate_lateness_seconds"
        return {sample.labels["job"]: sample.value for sample in first.samples}

    assert scrape("ALFA").status_code == 401
    market.jump(at(EVE, 17, 10))
    assert lateness()["preliminary-check"] == pytest.approx(600, abs=60)
    run_due()
    assert set(lateness().values()) == {0}


def test_a_log_line_has_its_requests_id_and_no_secret(market, client, caplog):
    caplog.set_level(logging.INFO)
    caplog.handler.addFilter(discreet := Discreet())
    answer = client.get("/missing/?securityToken=s3cret")
    client.get("/account/reset/MQ/s3cret/", headers={"X-Request-ID": "from-the-proxy"})
    caplog.handler.removeFilter(discreet)
    ids = [record.request_id for record in caplog.records]
    assert ids == [answer["X-Request-ID"], answer["X-Request-ID"], "from-the-proxy"]
    assert not [record for record in caplog.records if "s3cret" in str(vars(record))]


@pytest.mark.parametrize(("error", "status"), [(OperationalError, 503), (KeyError, 500)])
def test_only_a_database_that_is_away_invites_a_retry(market, client, monkeypatch, error, status):
    client.force_login(market.user("ALFA"))
    client.raise_request_exception = False
    monkeypatch.setattr(clock, "now", Mock(side_effect=error))
    assert client.get(reverse("desk")).status_code == status
