"""`congrua demo`: a sandbox on loopback, with an invented market or a bare one."""

import os
from argparse import ArgumentTypeError
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from config.data_folder import default_data_folder
from config.management.serving import HOST, SandboxCommand  # noqa: F401 (HOST was released here)
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Refused
from markets.timetable.rules.rulebooks import BUILT_IN


def instant(text: str) -> datetime:
    parsed = datetime.fromisoformat(text)
    if parsed.tzinfo is None:
        raise ArgumentTypeError(f"{text} needs an offset, as in 2024-12-30T14:00+01:00")
    if not EARLIEST_DAY < parsed.date() < LATEST_DAY:
        raise ArgumentTypeError(f"{text} is not between {EARLIEST_DAY} and {LATEST_DAY}")
    return parsed


class Command(SandboxCommand):
    help = "Serves a sandbox on this machine. The first start builds it; later ones keep its data."

    def add_arguments(self, parser: CommandParser) -> None:
        folder = os.environ.get("CONGRUA_DATA") or default_data_folder()
        super().add_arguments(parser)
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
        port = self.open_site(data, port)
        accounts_file = data / "accounts.json"
        self._build(accounts_file, first_start)
        if options["quotes"]:
            self.switch_on_quotes()
        self.serve(port, accounts_file)

    def _build(self, accounts_file: Path, options: dict[str, Any]) -> None:
        from config.demo.first_start import build, is_first_start

        if not is_first_start():
            if options["empty"]:
                self.stderr.write("The folder already holds a sandbox, which goes on as it is.")
            return
        self.say("Building the sandbox…")
        try:
            build(accounts_file, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
