"""What the commands that serve a sandbox on loopback share."""

import gc
import json
import os
import signal
import socket
from pathlib import Path

import django
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from config.warming import OBJECTS_BETWEEN_COLLECTIONS
from markets.common import storage

HOST = "127.0.0.1"


class SandboxCommand(BaseCommand):
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument(
            "--quotes", action="store_true", help="switch on a counterparty that quotes on MI-XBID"
        )

    def open_site(self, data: Path, port: int) -> int:
        """Starts Django on this data folder, and gives the port that it will serve."""
        port = self._free(port)
        self._open(data, port)
        return port

    def switch_on_quotes(self) -> None:
        from config.demo.fleet import STAFF
        from config.demo.living import choose_cast
        from markets.common.faults import Refused

        try:
            choose_cast(STAFF, counterparty_quotes=True)
        except Refused as refusal:
            raise CommandError(f"The counterparty can't be switched on: {refusal}") from refusal

    def serve(self, port: int, accounts_file: Path) -> None:
        from config.embedded import start_beat, web_server

        server = web_server(HOST, port)
        stop = start_beat()
        self.say(f"Congrua is at {settings.CONGRUA_SITE_URL}/ (Ctrl-C stops it)\n")
        if accounts_file.exists():
            self.say(f"  {'role':10}{'username':9} password")
            for account in json.loads(accounts_file.read_text(encoding="utf-8")):
                self.say("  {role:10}{username:9} {password}".format(**account))
            self.say(f"\nThese logins, and an API token for each, are in {accounts_file}")
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            server.run()
        finally:
            stop.set()

    def say(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()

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
        # Migrating and building make many objects, and little garbage.
        gc.set_threshold(5 * OBJECTS_BETWEEN_COLLECTIONS)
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
