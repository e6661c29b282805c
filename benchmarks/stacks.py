"""Whole sites with a market that trades: this checkout's and the release's, side by side."""

import json
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.parse import urlsplit

import psycopg

from tests.processes import PATH, ROOT, Process, find_nginx, free_port

RELEASE = "01c5233"
NEEDS = "not measured: it needs PostgreSQL, Redis, nginx and the git history"
_SERVE_EMBEDDED = """
import sys, django
django.setup()
from config.embedded import start_beat, web_server
server = web_server("127.0.0.1", int(sys.argv[1]))
start_beat()
server.run()
"""


class Trader(NamedTuple):
    code: str
    token: str
    # The value of its `sessionid` cookie.
    session: str
    # Each unit's code, which is its portfolio's too, and its zone.
    units: list[tuple[str, str]]


class Site:
    def __init__(self, checkout: Path, folder: Path) -> None:
        self.checkout, self.folder, self.port = checkout, folder, free_port()
        self.environment = {"PATH": PATH, "PYTHONPATH": str(checkout)}
        self.processes: dict[str, Process] = {}
        self.traders: list[Trader] = []
        self.postmaster: int | None = None

    def fill(self, operator_count: int) -> None:
        script = Path(__file__).with_name("trading_floor.py")
        printed = self.python("-P", script, operator_count)
        self.traders = [Trader(**each) for each in json.loads(printed)]

    def python(self, *arguments: object) -> str:
        """What it prints, run with the site's code and settings."""
        command = [sys.executable, *map(str, arguments)]
        environment = os.environ | self.environment
        return subprocess.check_output(command, cwd=self.checkout, env=environment, text=True)

    def start(self, name: str, *command: object) -> Process:
        """Without a command, the process of that name in `deploy/start`."""
        command = command or ("bash", self.checkout / "deploy/start", name)
        log = self.folder / f"{name}.log"
        self.processes[name] = Process(command, log, cwd=self.checkout, **self.environment)
        return self.processes[name]

    def processor_seconds(self) -> float:
        """So far, of all its processes, with Redis and the database's server. On Linux alone."""
        roots = [process.popen.pid for process in self.processes.values()]
        ticks = sum(map(_ticks, filter(None, [*roots, self.postmaster])))
        return ticks / os.sysconf("SC_CLK_TCK")

    def close(self) -> None:
        for process in self.processes.values():
            process.kill()


def is_at_hand() -> bool:
    has_release = not subprocess.run(["git", "cat-file", "-e", RELEASE], cwd=ROOT).returncode
    servers = os.environ.get("CONGRUA_TEST_POSTGRES_URL"), shutil.which("redis-server")
    return has_release and all([*servers, find_nginx()])


@contextmanager
def release_checkout() -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        packed = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=packed, check=True)
        yield Path(folder)


@contextmanager
def production_site(checkout: Path, operator_count: int, *processes: str) -> Iterator[Site]:
    """With `web`, and these other processes, as that checkout's own `deploy/start` has them."""
    server = os.environ["CONGRUA_TEST_POSTGRES_URL"]
    name, redis_port = f"congrua_site_{secrets.token_hex(4)}", free_port()
    with ExitStack() as stack:
        admin = stack.enter_context(psycopg.connect(server, autocommit=True))
        admin.execute(f"CREATE DATABASE {name}")
        stack.callback(admin.execute, f"DROP DATABASE {name} WITH (FORCE)")
        site = stack.enter_context(_site(checkout))
        site.postmaster = int(_stat(admin.info.backend_pid)[1])
        site.environment |= {
            "DJANGO_SETTINGS_MODULE": "config.settings.production",
            "CONGRUA_SECRET_KEY": secrets.token_urlsafe(50),
            "CONGRUA_SITE_URL": f"http://127.0.0.1:{site.port}",
            "CONGRUA_BIND": f"127.0.0.1:{site.port}",
            "CONGRUA_DATABASE_URL": urlsplit(server)._replace(path=f"/{name}").geturl(),
            "CONGRUA_REDIS_URL": f"redis://127.0.0.1:{redis_port}/0",
            "CONGRUA_STREAM_SOCKET": str(site.folder / "stream.sock"),
            "CONGRUA_SMTP_PORT": str(free_port()),
            "CONGRUA_SANDBOX": "1",
        }
        options = ["--bind", "127.0.0.1", "--port", redis_port, "--save", ""]
        site.start("redis", "redis-server", *options).wait_for_port(redis_port)
        site.fill(operator_count)
        for process in processes:
            site.start(process)
        site.start("web").wait_for_port(site.port)
        yield site


@contextmanager
def embedded_site(checkout: Path, operator_count: int) -> Iterator[Site]:
    with _site(checkout) as site:
        site.environment["DJANGO_SETTINGS_MODULE"] = "config.settings.embedded"
        site.environment["CONGRUA_DATA"] = str(site.folder / "data")
        site.fill(operator_count)
        server = site.start("web", sys.executable, "-c", _SERVE_EMBEDDED, site.port)
        server.wait_for_port(site.port)
        yield site


@contextmanager
def _site(checkout: Path) -> Iterator[Site]:
    with TemporaryDirectory() as folder:
        site = Site(checkout, Path(folder))
        try:
            yield site
        finally:
            site.close()


def _stat(pid: int) -> list[str]:
    """From the state on: the name before it may hold spaces."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def _ticks(pid: int) -> int:
    """Of the process and all its descendants, ended or not."""
    with suppress(FileNotFoundError, ProcessLookupError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return sum(map(int, _stat(pid)[11:15])) + sum(_ticks(int(child)) for child in children)
    return 0
