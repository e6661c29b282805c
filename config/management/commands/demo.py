"""`congrua demo`: a sandbox on loopback, with an invented market or a bare one."""

import json
import os
import signal
import socket
from argparse import ArgumentTypeError
from datetime import datetime
from pathlib import Path
from typing import Any

import django
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from config.data_folder import default_data_folder
from markets.common import storage
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Refused
from markets.timetable.rules.rulebooks import BUILT_IN

HOST = "127.0.0.1"


def instant(text: str) -> datetime:
    parsed = datetime.fromisoformat(text)
    if parsed.tzinfo is None:
        raise ArgumentTypeError(f"{text} needs an offset, as in 2024-12-30T14:00+01:00")
    if not EARLIEST_DAY < parsed.date() < LATEST_DAY:
        raise ArgumentTypeError(f"{text} is not between {EARLIEST_DAY} and {LATEST_DAY}")
    return parsed


class Command(BaseCommand):
    help = "Serves a sandbox on this machine. The first start builds it; later ones keep its data."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        folder = os.environ.get("CONGRUA_DATA") or default_data_folder()
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument(
            "--data", type=Path, default=folder, metavar="DIR", help="default: %(default)s"
        )
        parser.add_argument("--empty", action="store_true", help="start with no operators or units")
        parser.add_argument(
            "--start", type=instant, metavar="INSTANT", help="with --empty: the market time"
        )
        parser.add_argument(
            "--rules", choices=list(BUILT_IN), help="with --empty: the rulebook of every day"
        )

    def handle(self, *, port: int, data: Path, **options: Any) -> None:
        first_start = {name: options[name] for name in ("empty", "start", "rules")}
        if any(first_start.values()) and not options["empty"]:
            raise CommandError("--start and --rules need --empty.")
        port = self._free(port)
        self._open(data, port)
        accounts_file = data / "accounts.json"
        self._build(accounts_file, first_start)
        self._serve(port, accounts_file)

    def _free(self, port: int) -> int:
        try:
            # Bound but not listening, so that a client that waits for the site isn't let in.
            with socket.socket() as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((HOST, port))
                return probe.getsockname()[1]
        except (OSError, OverflowError) as error:
            raise CommandError(f"Can't listen on port {port}: {error}") from error

    def _open(self, data: Path, port: int) -> None:
        # The options decide the settings, so Django starts only now.
        os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings.embedded"
        os.environ["CONGRUA_DATA"] = str(data)
        try:
            django.setup()
        except OSError as error:
            raise CommandError(f"Can't keep the data in {data}: {error.strerror}") from error
        if fault := storage.fault_of_folder(data):
            raise CommandError(f"Can't keep the data in {data}: {storage.CAUSES[fault.code]}.")
        settings.CONGRUA_SITE_URL = f"http://{HOST}:{port}"
        call_command("migrate", verbosity=0)

    def _build(self, accounts_file: Path, options: dict[str, Any]) -> None:
        from config.demo.first_start import build, is_first_start

        if not is_first_start():
            if options["empty"]:
                self.stderr.write("The folder already holds a sandbox, which goes on as it is.")
            return
        self._say("Building the sandbox…")
        try:
            build(accounts_file, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal

    def _serve(self, port: int, accounts_file: Path) -> None:
        from config.embedded import start_beat, web_server

        server = web_server(HOST, port)
        stop = start_beat()
        self._say(f"Congrua is at {settings.CONGRUA_SITE_URL}/ (Ctrl-C stops it)\n")
        if accounts_file.exists():
            self._say(f"  {'role':10}{'username':10}password")
            for account in json.loads(accounts_file.read_text(encoding="utf-8")):
                self._say("  {role:10}{username:10}{password}".format(**account))
            self._say(f"\nThese logins, and an API token for each, are in {accounts_file}")
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            server.run()
        finally:
            stop.set()

    def _say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()
