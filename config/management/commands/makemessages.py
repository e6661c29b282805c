"""`makemessages`, with a catalogue per app that also holds the texts of the app's templates.

It also gives each new message of a fault its code.
"""

from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.management import CommandParser
from django.core.management.commands import makemessages

from config.message_codes import add_new_messages

NOT_SOURCE = ["benchmarks", "deploy", "dist", "docs", "scripts", "tests"]


class Command(makemessages.Command):
    # A guessed translation of a market rule is worse than a missing one.
    msgmerge_options = [*makemessages.Command.msgmerge_options, "--no-fuzzy-matching"]

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--app", help="update only the catalogue of the app with this label")
        parser.set_defaults(
            all=True, no_location=True, no_obsolete=True, ignore_patterns=NOT_SOURCE
        )

    def handle(self, *args: Any, app: str | None, **options: Any) -> None:
        self.only = str(_locale_of(app)) if app else None
        super().handle(*args, **options)
        add_new_messages()

    def find_files(self, root: str) -> list[Any]:
        files = super().find_files(root)
        for file in files:
            top, *folders = Path(file.dirpath).parts or ("",)
            # The admin is Django's app, and its catalogue is not ours to write.
            folders = [folder for folder in folders if folder != "admin"]
            if top == "templates" and folders and folders[0] in apps.app_configs:
                file.locale_dir = str(_locale_of(folders[0]))
        if self.only:
            self.locale_paths = [self.only]
        return [file for file in files if self.only in (None, str(file.locale_dir))]


def _locale_of(label: str) -> Path:
    """The app's own, or else the nearest above it, or else the project's."""
    path = Path(apps.get_app_config(label).path)
    near = (folder / "locale" for folder in (path, path.parent))
    return next((locale for locale in near if locale.is_dir()), Path(settings.LOCALE_PATHS[0]))
