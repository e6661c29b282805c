"""The production processes on loopback, each started by `deploy/start`."""

import logging
import os
import secrets
import subprocess
from pathlib import Path

import django
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink

from tests.processes import PATH, ROOT, Process, free_port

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
        dict(self._running)["web"].wait_for_port(self.port)

    def kill(self, *names: str) -> None:
        for name, process in self._running:
            if name in names:
                process.kill()
        self._running = [(name, process) for name, process in self._running if name not in names]

    def _start(self, name: str, command: list[object]) -> Process:
        self._running.append((name, Process(command, self.folder / f"{name}.log")))
        return self._running[-1][1]
