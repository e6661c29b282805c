"""The files of `deploy/`, each held against the program that reads it."""

import json
import re
import shutil
import subprocess
from urllib.request import urlopen

import pytest
import yaml

from markets.timetable.models import Run
from tests.conftest import needed
from tests.market import DAY, at
from tests.processes import ROOT, Process, eventually, free_port
from tests.receivers import receiver

RULES = ROOT / "deploy/alerts.yaml"


@pytest.fixture
def prometheus():
    return needed(shutil.which("prometheus"), "needs Prometheus: prometheus is not on the PATH")


def scraped(market, client):
    return client.get("/metrics/", headers={"Authorization": f"Bearer {market.token(None)}"})


def test_prometheus_raises_the_alerts_of_a_stopped_market(prometheus, market, client, tmp_path):
    market.jump(at(DAY, 0))
    Run.objects.filter(job="preliminary-check").update(state=Run.State.FAILED)
    site, port = free_port(), free_port()
    settings = {
        "global": {"scrape_interval": "200ms", "evaluation_interval": "200ms"},
        "rule_files": [str(RULES)],
        "scrape_configs": [
            {"job_name": "congrua", "static_configs": [{"targets": [f"127.0.0.1:{site}"]}]}
        ],
    }
    (tmp_path / "settings.yaml").write_text(json.dumps(settings))
    options = [f"--config.file={tmp_path}/settings.yaml", f"--storage.tsdb.path={tmp_path}/data"]

    def firing():
        with urlopen(f"http://127.0.0.1:{port}/api/v1/alerts") as answer:
            alerts = json.load(answer)["data"]["alerts"]
        return {alert["labels"]["alertname"] for alert in alerts if alert["state"] == "firing"}

    expected = {"CongruaFinalCheckLate", "CongruaRunLate", "CongruaNoTick", "CongruaRunFailed"}
    with receiver(site, page=scraped(market, client).content):
        command = [prometheus, *options, f"--web.listen-address=127.0.0.1:{port}"]
        process = Process(command, tmp_path / "log")
        try:
            eventually(lambda: "Server is ready" in process.output(), explain=process.output)
            eventually(lambda: firing() == expected, explain=firing)
        finally:
            process.kill()


def test_every_metric_that_a_rule_names_is_served(market, client):
    named = set(re.findall(r"congrua_\w+", RULES.read_text()))
    assert named
    assert named <= set(re.findall(r"^congrua_\w+", scraped(market, client).text, re.MULTILINE))


def test_each_rule_keeps_quiet_on_a_sound_site_and_fires_on_its_fault(prometheus, tmp_path):
    sound_then_faulty = {
        "CongruaFinalCheckLate": ('congrua_gate_lateness_seconds{market_job="final-check"}', 9, 11),
        "CongruaRunLate": ('congrua_gate_lateness_seconds{market_job="msd"}', 1700, 1900),
        "CongruaNoTick": ("congrua_tick_age_seconds", 5, 31),
        "CongruaRunFailed": ("congrua_failed_runs", 0, 1),
        "CongruaCannotStore": ("congrua_can_store", 1, 0),
        "CongruaMailStuck": ("congrua_mail_backlog", 0, 3),
        "CongruaNoStream": ("congrua_stream_up", 1, 0),
        "CongruaUnwatched": ('up{job="congrua"}', 1, 0),
    }
    (group,) = yaml.safe_load(RULES.read_text())["groups"]
    assert {rule["alert"] for rule in group["rules"]} == set(sound_then_faulty)
    series = [
        {"series": name, "values": f"{sound}+0x20 {faulty}+0x20"}
        for name, sound, faulty in sound_then_faulty.values()
    ]
    count = 'count(ALERTS{alertstate="firing"}) or vector(0)'
    checks = [
        {"expr": count, "eval_time": time, "exp_samples": [{"labels": "{}", "value": value}]}
        for time, value in (("20m", 0), ("40m", len(series)))
    ]
    case = {"interval": "1m", "input_series": series, "promql_expr_test": checks}
    file = tmp_path / "case.yaml"
    file.write_text(json.dumps({"rule_files": [str(RULES)], "tests": [case]}))
    tested = subprocess.run(["promtool", "test", "rules", file], capture_output=True, check=False)
    assert tested.returncode == 0, tested.stdout + tested.stderr


def test_one_service_builds_the_image_and_none_pulls_it():
    services = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]
    ours = {name: service for name, service in services.items() if service["image"] == "congrua"}
    assert [name for name, service in ours.items() if "build" in service] == ["migrate"]
    others = [service for name, service in ours.items() if name != "migrate"]
    assert {service["pull_policy"] for service in others} == {"never"}
    assert all("migrate" in service["depends_on"] for service in others)
