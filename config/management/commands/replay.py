"""`congrua replay`: a sandbox on the eve of a real day, loaded from a folder."""

from argparse import ArgumentTypeError
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from config.data_folder import default_data_folder
from config.management.serving import SandboxCommand
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, ONE_DAY
from markets.common.faults import Refused
from markets.timetable.rules.rulebooks import BUILT_IN


def flow_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text} is no day. Write it as 2024-12-31") from None
    if not EARLIEST_DAY + ONE_DAY < day < LATEST_DAY:
        raise ArgumentTypeError(f"{text} is not between {EARLIEST_DAY} and {LATEST_DAY}")
    return day


class Command(SandboxCommand):
    help = "Loads a folder's tables and GME's files, and serves them on the eve of their day."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        parser.add_argument("--day", type=flow_day, required=True, help="the flow day")
        parser.add_argument(
            "--rules", choices=list(BUILT_IN), help="default: the rulebook in force on that day"
        )
        parser.add_argument(
            "--operator",
            action="append",
            default=[],
            metavar="CODE",
            help="gets a login; repeat it for more. Default: the BRP with the most units",
        )
        parser.add_argument(
            "--clear",
            action="store_true",
            help="clear MGP from the folder's offers, in place of its positions and prices",
        )
        parser.add_argument(
            "--data",
            type=Path,
            metavar="DIR",
            help=f"default: a folder for the day in {default_data_folder() / 'replays'}",
        )

    def handle(self, *, folder: Path, day: date, port: int, **options: Any) -> None:
        if not folder.is_dir():
            raise CommandError(f"{folder} is no folder.")
        data = options["data"] or default_data_folder() / "replays" / day.isoformat()
        port = self.open_site(data, port)
        self._build(folder, day, data, options)
        if options["quotes"]:
            self.switch_on_quotes()
        self.serve(port, data / "accounts.json")

    def _build(self, folder: Path, day: date, data: Path, options: dict[str, Any]) -> None:
        from config.demo.first_start import is_first_start
        from config.replay.first_start import build
        from config.replay.loading import FolderFault, Replay

        if not is_first_start():
            self.stderr.write(
                f"{data} already holds a sandbox, which goes on as it is. To load {folder} anew, "
                "remove it, or name another with --data."
            )
            return
        try:
            replay = Replay.of_folder(folder, day, options["rules"], clear=options["clear"])
            build(replay, options["operator"], data / "accounts.json")
        except (FolderFault, Refused) as fault:
            raise CommandError(f"{fault}\nNothing was started.") from fault
        self.say("\n".join([*replay.report, ""]))
