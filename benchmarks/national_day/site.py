"""The production processes on loopback, each started by `deploy/start`."""

import logging
import os
import secrets
import subprocess
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import django
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink

from benchmarks.italy import UNITS
from tests.processes import PATH, ROOT, Process, find_nginx, free_port

PROCESSES = ("web", "gates", "beat", "solver", "background")
# As `deploy/start all` has them.
YIELDING = ("solver", "background")


class Site:
    """On the empty database at this address, with a Redis and a mail server of its own."""

    def __init__(self, database_url: str, folder: Path) -> None:
        self.folder = folder
        self.port, self.redis_port, self._smtp_port = free_port(), free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._running: list[tuple[str, Process]] = []
        self._mail = Controller(Sink(), "127.0.0.1", self._smtp_port)
        os.environ.update(
            PATH=PATH,
            DJANGO_SETTINGS_MODULE="config.settings.production",
            CONGRUA_SECRET_KEY=secrets.token_urlsafe(50),
            CONGRUA_SITE_URL=self.url,
            CONGRUA_BIND=f"127.0.0.1:{self.port}",
            CONGRUA_DATABASE_URL=database_url,
            CONGRUA_REDIS_URL=f"redis://127.0.0.1:{self.redis_port}/0",
            CONGRUA_SMTP_HOST="127.0.0.1",
            CONGRUA_SMTP_PORT=str(self._smtp_port),
            CONGRUA_SANDBOX="1",
        )

    def __enter__(self) -> "Site":
        """Migrates, and joins this process to the site's database. It starts no web or worker."""
        if not find_nginx():
            raise SystemExit("It needs nginx installed.")
        subprocess.run([ROOT / "deploy/start", "migrate"], check=True, stdout=subprocess.DEVNULL)
        django.setup()
        logging.disable(logging.INFO)
        self._mail.start()
        options = ["--bind", "127.0.0.1", "--port", self.redis_port, "--save", ""]
        self._start("redis", ["redis-server", *options]).wait_for_port(self.redis_port)
        return self

    def __exit__(self, *error: object) -> None:
        self.kill(*PROCESSES, "redis")
        self._mail.stop()

    def start(self, *names: str) -> None:
        for name in names:
            nice = ["nice"] if name in YIELDING else []
            self._start(name, [*nice, ROOT / "deploy/start", name])
        self.process("web").wait_for_port(self.port)

    def process(self, name: str) -> Process:
        return dict(self._running)[name]

    def kill(self, *names: str) -> None:
        for name, process in self._running:
            if name in names:
                process.kill()
        self._running = [(name, process) for name, process in self._running if name not in names]

    def _start(self, name: str, command: list[object]) -> Process:
        self._running.append((name, Process(command, self.folder / f"{name}.log")))
        return self._running[-1][1]


def add_site_options(parser: ArgumentParser) -> None:
    parser.add_argument("--units", type=int, default=UNITS, help="default: %(default)s")
    parser.add_argument("--logs", type=Path, metavar="DIR", help="keep each process's log here")
    # The script passes a server of its own, since the day fills it and may restart it.
    parser.add_argument("--database", required=True, help=SUPPRESS)


@contextmanager
def site_of(options: Namespace) -> Iterator[Site]:
    with TemporaryDirectory() as scratch:
        logs = options.logs or Path(scratch)
        logs.mkdir(parents=True, exist_ok=True)
        with Site(options.database, logs) as site:
            yield site
