from typing import Any

from django.core.management.base import CommandParser

from markets.common.file_command import FileCommand
from markets.continuous.table_replay import replay_table


class Command(FileCommand):
    help = "Matches a table of MI-XBID orders in row order, and prints the trades as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "orders", metavar="ORDERS", help="A row per order; - reads standard input."
        )
        parser.add_argument(
            "--limits",
            metavar="LIMITS",
            help="The capacity between the zones, by quarter-hours. Without it none are linked.",
        )
        super().add_arguments(parser)

    def produce(self, **options: Any) -> bytes:
        limits = None if options["limits"] is None else self.read(options["limits"])
        trades, notes = replay_table(self.read(options["orders"]), limits)
        self.report(notes)
        return trades
