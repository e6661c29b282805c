from typing import Any

from django.core.management.base import CommandParser
from msgspec.structs import replace

from markets.common.file_command import FileCommand, day_argument
from markets.timetable.rules.rulebooks import BUILT_IN, built_in_name_on
from nominations.table_check import checked_table
from nominations.table_check.cures import findings_csv, proposal_csv
from nominations.table_check.result import result_csv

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
        parser.add_argument(
            "--findings", metavar="FILE", help="Also write the findings here, with their causes."
        )
        parser.add_argument(
            "--propose", metavar="FILE", help="Also write the nominations that would end them."
        )
        parser.add_argument(
            "--keep-zero",
            action="store_true",
            help="Leave a nomination of 0 as it is, even where the margins exclude 0.",
        )
        super().add_arguments(parser)

    def produce(self, **options: Any) -> bytes:
        day = options["day"]
        rulebook = BUILT_IN[options["rules"] or (built_in_name_on(day) if day else DEFAULT_RULES)]
        rules = rulebook.nominations
        if options.get("keep_zero"):
            rules = replace(rules, stretches_zero=False)
        desk, outcome, notes = checked_table(self.read(options["file"]), rules, day)
        self.report(notes)
        if options.get("findings"):
            self.write(options["findings"], findings_csv(desk, outcome, rules))
        if options.get("propose"):
            self.write(options["propose"], proposal_csv(desk, outcome, rules.stretches_zero))
        return result_csv(desk, outcome, rules)
