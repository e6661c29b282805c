from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser, call_command

from config.operations.backups import BackupError, restore


class Command(BaseCommand):
    help = "Fills an empty database from a backup, and migrates it to this release."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, file: Path, **options: Any) -> None:
        try:
            restore(file)
        except (BackupError, OSError) as error:
            raise CommandError(error) from error
        call_command("migrate", verbosity=0)
