from argparse import ArgumentTypeError
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import IntegrityError

from config.archive import months
from config.archive.rows import ArchiveError
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Refused
from markets.common.models import ArchivedMonth


def month(text: str) -> date:
    try:
        first_day = date.fromisoformat(f"{text}-01")
    except ValueError:
        raise ArgumentTypeError(f"{text} is not a month, such as 2026-03") from None
    if not EARLIEST_DAY <= first_day <= LATEST_DAY:
        raise ArgumentTypeError(f"{text} is not between {EARLIEST_DAY} and {LATEST_DAY}")
    return first_day


class Command(BaseCommand):
    help = (
        "Moves a settled month to a compressed file, or brings it back. The market can keep "
        "running. Without a month, it lists the archived ones."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("month", type=month, nargs="?", metavar="MONTH", help="as 2026-03")
        way = parser.add_mutually_exclusive_group()
        way.add_argument("--to", type=Path, metavar="DIR", help="the folder to archive it in")
        way.add_argument("--restore", action="store_true", help="bring it back")
        parser.add_argument(
            "--with-gaps", action="store_true", help="though meter readings or prices are missing"
        )
        parser.add_argument("--file", type=Path, help="with --restore: its file, if that has moved")

    def handle(
        self, month: date | None, to: Path | None, restore: bool, file: Path | None, **options: Any
    ) -> None:
        if bool(month) != bool(to or restore) or (file and not restore):
            raise CommandError("Give MONTH --to DIR, or MONTH --restore [--file FILE], or nothing.")
        try:
            if month and to:
                record = months.archive(month, to, options["with_gaps"])
                self.stdout.write(f"{record}: {record.row_count:,} rows are in {record.file}")
                self.stdout.write("That is now their only copy. Back it up with the database.")
            elif month:
                record = months.restore(month, file)
                self.stdout.write(f"{record}: {record.row_count:,} rows are back in the database.")
            else:
                self._list()
        except (ArchiveError, OSError, Refused) as error:
            raise CommandError(error) from error
        except IntegrityError as error:
            message = f"A row in the database is in the way, and nothing is lost: {error}"
            raise CommandError(message) from error

    def _list(self) -> None:
        records = ArchivedMonth.objects.order_by("month")
        for each in records:
            self.stdout.write(f"{each}  {each.state:9}  {each.row_count:>11,} rows  {each.file}")
        if not records:
            self.stdout.write("No month is archived.")
