"""Other people's programs, unchanged, against the demo on loopback."""

import json
import re
import shutil
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.conftest import needed
from tests.demo import demo
from tests.processes import ROOT

GENERATED_CLIENT = """
import sys
from datetime import date

from congrua_client import AuthenticatedClient, models
from congrua_client.api.nominations import nominations_create
from congrua_client.api.rectified_nominations import rectified_nominations_list

step, url, token, day = sys.argv[1:]
client, day = AuthenticatedClient(url, token), date.fromisoformat(day)
if step == "nominate":
    row = models.NominationsRow(unit="UP_VALLALTA_1", period=72, nomination_mw="999")
    body = models.NominationsTable(rows=[row])
    print(nominations_create.sync(client=client, day=day, body=body).status)
else:
    (unit,) = rectified_nominations_list.sync(client=client, day=day, unit="UP_VALLALTA_1").results
    print(unit.start_mw[71], unit.final_mw[71])
"""


@pytest.fixture
def site(built_demo, tmp_path):
    with demo(tmp_path) as running:
        yield running


def run(*command, cwd):
    ended = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stdout[-6000:] + ended.stderr[-3000:]
    return ended.stdout


def examples(language, site):
    guide = (ROOT / "docs" / "integration.md").read_text()
    blocks = re.findall(f"```{language}\n(.*?)```", guide, re.DOTALL)
    return "\n".join(blocks).replace("http://127.0.0.1:8000", site.url)


def test_the_guides_examples_and_a_generated_client_nominate_and_read_the_result(site, tmp_path):
    needed(shutil.which("curl") and shutil.which("jq"), "needs curl and jq")
    day = str(site.now().date())
    (tmp_path / "generator.yaml").write_text("post_hooks: []\nhttp_timeout: 120")
    options = ["--meta=none", "--output-path=congrua_client", "--config=generator.yaml"]
    generate = ["-m", "openapi_python_client", "generate", f"--url={site.url}/api/v1/schema/"]
    run(sys.executable, *generate, *options, cwd=tmp_path)

    def generated(step):
        token = site.accounts["brp"]["token"]
        return run(sys.executable, "-c", GENERATED_CLIENT, step, site.url, token, day, cwd=tmp_path)

    printed = run("bash", "-euo", "pipefail", "-c", examples("sh", site), cwd=tmp_path)
    assert '"Accept"' in printed
    assert '"basis": "final"' in printed
    assert 'OriginalReferenceNumber="first-bids" Status="Accept"' in printed
    assert b"<AwardedQuantity" in (tmp_path / "results.xml").read_bytes()

    assert generated("nominate") == "Accept\n"
    status, result, prices = run(
        sys.executable, "-c", examples("python", site), cwd=tmp_path
    ).splitlines()
    # UP_PADANA_2 has 400 MW, and UP_VALLALTA_1 has 180.
    assert status == "Accept"
    assert result.startswith("final 999.000 became ")
    assert Decimal(result.split()[-1]) <= 400
    published = site.get("brp", f"prices/?day={day}&session=MGP&zone=NORD")["results"][0]
    assert json.loads(prices) == [float(price) for price in published["price"]]

    gate = site.get("brp", f"gates/?day={day}&kind=nominations")["results"][71]
    site.move_clock(gate["at"])
    nominated, final = generated("read").split()
    assert nominated == "999.000"
    assert Decimal(final) <= 180


def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_schema(site, tmp_path):
    token = site.accounts["brp"]["token"]
    printed = run(
        ROOT / "scripts" / "fuzz-api", site.url, token, "--phases=fuzzing", "-n2", cwd=tmp_path
    )
    tested, total = map(int, re.search(r"Selected: (\d+)/(\d+)", printed).groups())
    assert tested >= total - 3
