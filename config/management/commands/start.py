"""`congrua start NAME`: `deploy/start`, from wherever Congrua is installed."""

import os
import sysconfig
from typing import Any

from django.core.management import BaseCommand, CommandParser

from config.packaged import DEPLOY_DIR

PROCESSES = ("all", "migrate", "web", "stream", "gates", "solver", "background", "beat")


class Command(BaseCommand):
    help = "Starts one of the production processes, or all of them."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("process", choices=PROCESSES)

    def handle(self, *, process: str, **options: Any) -> None:
        # The script calls this environment's gunicorn, uvicorn and celery, activated or not.
        path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
        os.execvpe(
            "bash", ["bash", str(DEPLOY_DIR / "start"), process], os.environ | {"PATH": path}
        )
