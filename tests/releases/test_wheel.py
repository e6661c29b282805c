import re
import subprocess
import sys
from urllib.request import Request, urlopen
from zipfile import ZipFile

from tests.processes import ROOT, Process, free_port

PACKAGES = ("config", "guarantees", "markets", "nominations", "settlement")
# Run from the unpacked wheel, which must then be what Python finds first.
START = (
    "import os, sys; os.chdir(sys.argv.pop(1)); import config.cli as cli;"
    "assert cli.__file__.startswith(os.getcwd()); cli.main()"
)


def fetch(url, language="en"):
    with urlopen(Request(url, headers={"Accept-Language": language})) as response:
        return response.read().decode()


def test_the_wheel_alone_serves_styled_pages_in_both_languages(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"-d{tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = set(wheel.namelist())
    sources = (path for package in PACKAGES for path in (ROOT / package).rglob("*.*"))
    assert {str(p.relative_to(ROOT)) for p in sources if p.suffix != ".pyc"} - packed == set()

    unpacked = [sys.executable, "-c", START, tmp_path / "site"]
    rules = subprocess.run([*unpacked, "alert_rules"], capture_output=True, text=True, check=True)
    assert rules.stdout == (ROOT / "deploy/alerts.yaml").read_text()
    assert "config/deploy/nginx.conf" in packed
    # The script runs, as far as the production settings, which have nothing to go on.
    bare = {"PATH": "/usr/bin:/bin"}
    started = subprocess.run(
        [*unpacked, "start", "migrate"], capture_output=True, env=bare, check=False
    )
    assert b"Set CONGRUA_SECRET_KEY" in started.stderr

    port = free_port()
    options = ["demo", "--empty", "--port", port, "--data", tmp_path / "data"]
    demo = Process.python("-c", START, tmp_path / "site", *options, log=tmp_path / "log")
    try:
        demo.wait_for_port(port)
        site = f"http://127.0.0.1:{port}"
        page = fetch(site)
        assert "Sign in" in page
        assert "Accedi" in fetch(site, "it")
        styles = [fetch(site + path) for path in re.findall(r'href="(/static/[^"]+\.css)"', page)]
        assert styles
        assert all("{" in style for style in styles)
    finally:
        demo.kill()
