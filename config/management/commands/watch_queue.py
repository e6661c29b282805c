from argparse import ArgumentParser
from pathlib import Path
from threading import Barrier, Event, Thread
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from markets.common.intake.queue import watch


class Command(BaseCommand):
    help = "Makes gates wait for the requests in gunicorn's queue. deploy/start runs it."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--socket", required=True, help="gunicorn's Unix socket")
        parser.add_argument("--ready", type=Path, help="a file to create once gunicorn answers")
        parser.add_argument("--orders", help="the Unix socket of the process for orders")

    def handle(self, *args: Any, **options: Any) -> None:
        sockets = list(filter(None, [options["socket"], options["orders"]]))
        ready, has_ended = options["ready"], Event()
        all_ready = Barrier(len(sockets), action=ready.touch if ready else None)

        def keep_watch(socket: str) -> None:
            try:
                watch(socket, on_ready=all_ready.wait)
            finally:
                has_ended.set()

        for socket in sockets:
            Thread(target=keep_watch, args=[socket], daemon=True).start()
        has_ended.wait()
        raise CommandError("A queue is no longer watched.")
