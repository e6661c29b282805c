from typing import Any

from django.core.management.base import CommandParser

from markets.common.file_command import FileCommand, day_argument
from markets.timetable.rules.rulebooks import BUILT_IN, built_in_name_on
from nominations.table_check import check_table

DEFAULT_RULES = "tide"


class Command(FileCommand):
    help = "Runs the congruity check on a table of nominations, and prints the result as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", metavar="FILE", help="A row per unit and period; - reads standard input."
        )
        parser.add_argument(
            "--rules",
            choices=list(BUILT_IN),
            help=f"By default the rulebook in force on --day, or else {DEFAULT_RULES}.",
        )
        parser.add_argument(
            "--day",
            type=day_argument,
            metavar="YYYY-MM-DD",
            help="The flow day, against which the periods are checked.",
        )
        super().add_arguments(parser)

    def produce(self, **options: Any) -> bytes:
        day = options["day"]
        rulebook = BUILT_IN[options["rules"] or (built_in_name_on(day) if day else DEFAULT_RULES)]
        result, notes = check_table(self.read(options["file"]), rulebook.nominations, day)
        self.report(notes)
        return result
