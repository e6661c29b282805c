"""The production stack on the test's own PostgreSQL database: nginx, Redis, beat and workers."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import pytest
from celery import Celery
from django.db import connection

from tests.conftest import needed
from tests.processes import PATH, ROOT, Process, eventually, free_port


class Stack:
    def __init__(self, folder, postgres_url, redis_server):
        database = f"/{connection.settings_dict['NAME']}"
        self.folder = folder
        self.processes = []
        # A socket needs a short path.
        self._sockets = TemporaryDirectory(prefix="congrua-")
        port = free_port()
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        self.redis = Process([redis_server, *options], folder / "redis.log")
        self.redis.wait_for_port(port)
        self.redis_url = f"redis://127.0.0.1:{port}/0"
        self.environment = {
            "DJANGO_SETTINGS_MODULE": "tests.stack.settings",
            "CONGRUA_SECRET_KEY": "tests",
            "CONGRUA_SITE_URL": "http://127.0.0.1",
            "CONGRUA_DATABASE_URL": urlsplit(postgres_url)._replace(path=database).geturl(),
            "CONGRUA_REDIS_URL": self.redis_url,
            "CONGRUA_STREAM_SOCKET": str(Path(self._sockets.name) / "stream.sock"),
            "CONGRUA_SANDBOX": "1",
        }

    def beat(self):
        return self._celery("beat", "--schedule", self.folder / f"beat-{len(self.processes)}")

    def worker(self, queues="gates,solver,default", processes=2):
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        return self._celery("worker", "--queues", queues, "--concurrency", processes, *quiet)

    def web(self, **environment):
        """nginx and gunicorn, as the deployment starts them. Gives the port."""
        port = free_port()
        environment = (
            self.environment | {"CONGRUA_BIND": f"127.0.0.1:{port}", "PATH": PATH} | environment
        )
        log = self.folder / f"web-{len(self.processes)}.log"
        self.processes.append(Process([ROOT / "deploy/start", "web"], log, **environment))
        self.processes[-1].wait_for_port(port)
        return port

    def stream(self):
        log = self.folder / f"stream-{len(self.processes)}.log"
        command = [ROOT / "deploy/start", "stream"]
        self.processes.append(Process(command, log, PATH=PATH, **self.environment))
        return self.processes[-1]

    def send_task(self, name, *arguments):
        with Celery(broker=self.redis_url, set_as_current=False) as client:
            client.conf.update(task_always_eager=False)
            client.send_task(name, arguments, queue="gates")

    def until(self, condition):
        return eventually(condition, explain=lambda: "\n".join(p.output() for p in self.processes))

    def outage(self):
        for process in self.processes:
            process.kill()

    def close(self):
        self.outage()
        self.redis.kill()
        self._sockets.cleanup()

    def _celery(self, *arguments):
        log = self.folder / f"celery-{len(self.processes)}.log"
        command = ["-m", "celery", "--app", "config.celery", *arguments, "--loglevel", "INFO"]
        self.processes.append(Process.python(*command, log=log, **self.environment))
        return self.processes[-1]


@pytest.fixture
def stack(postgres_url, redis_server_path, nginx_path, transactional_db, tmp_path):
    needed(connection.vendor == "postgresql", "runs only with CONGRUA_TEST_ON=postgresql")
    with closing(Stack(tmp_path, postgres_url, redis_server_path)) as started:
        yield started
