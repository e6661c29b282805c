from typing import Any

from django.core.management.base import CommandParser

from markets.balancing.programme_table import programme_table
from markets.common.file_command import FileCommand, day_argument


class Command(FileCommand):
    help = "Turns hourly programmes into binding ones by quarter-hours, and prints them as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", metavar="FILE", help="A row per unit and hour; - reads standard input."
        )
        parser.add_argument(
            "--day",
            type=day_argument,
            metavar="YYYY-MM-DD",
            help="The flow day. Without it, the day has 24 hours.",
        )
        super().add_arguments(parser)

    def produce(self, **options: Any) -> bytes:
        result, notes = programme_table(self.read(options["file"]), options["day"])
        self.report(notes)
        return result
