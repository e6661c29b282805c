from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from markets.common.intake.queue import watch


class Command(BaseCommand):
    help = "Makes gates wait for the requests in gunicorn's queue. deploy/start runs it."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--socket", required=True, help="gunicorn's Unix socket")
        parser.add_argument("--ready", type=Path, help="a file to create once gunicorn answers")

    def handle(self, *args: Any, **options: Any) -> None:
        ready = options["ready"]
        watch(options["socket"], on_ready=ready.touch if ready else lambda: None)
