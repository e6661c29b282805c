"""The base of the commands that turn a file into a result, without settings or database."""

import os
import shutil
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterable
from datetime import date
from io import TextIOBase
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from markets.common.calendar import EARLIEST_DAY, LATEST_DAY
from markets.common.faults import Fault, Refused
from markets.common.tables import Upload

STANDARD_STREAM = "-"


def day_argument(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a day written as YYYY-MM-DD") from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise ArgumentTypeError(f"{day} is not between {EARLIEST_DAY} and {LATEST_DAY}")
    return day


class FileCommand(BaseCommand):
    """A subclass adds its arguments and implements `produce`."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--verbosity",
        "--version",
    }

    def produce(self, **options: Any) -> bytes:
        """The result, in UTF-8. It raises `Refused` for a bad input."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--out",
            metavar="FILE",
            default=STANDARD_STREAM,
            help="Write the result here, not to standard output.",
        )

    def read(self, name: str) -> Upload:
        try:
            if name == STANDARD_STREAM:
                return Upload("standard input", sys.stdin.buffer.read())
            return Upload(Path(name).name, Path(name).read_bytes())
        except OSError as error:
            raise CommandError(f"Cannot read {name}: {error.strerror}.") from error

    def report(self, notes: Iterable[Fault]) -> None:
        """Says how a file was read, away from the result."""
        for note in notes:
            self.stderr.write(f"Note: {note.describe()}", style_func=str)

    def run_from_argv(self, argv: list[str]) -> None:
        # Django's own ends by closing the database connections, which loads the settings.
        self._called_from_command_line = True
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(**options)
        except CommandError as error:
            if options["traceback"]:
                raise
            self.stderr.write(str(error))
            sys.exit(error.returncode)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            result = self.produce(**options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        self.write(str(options["out"]), result)

    def write(self, out: str, result: bytes) -> None:
        try:
            if out == STANDARD_STREAM:
                self._print(result)
            else:
                write_whole(Path(out), result)
        except OSError as error:
            target = "standard output" if out == STANDARD_STREAM else out
            raise CommandError(f"Cannot write {target}: {error.strerror}.") from error

    def _print(self, result: bytes) -> None:
        # Bytes keep the result the same in every locale; `call_command` may pass a text stream.
        stream: TextIOBase = self.stdout._out
        if not hasattr(stream, "buffer"):
            stream.write(result.decode())
            return
        try:
            rest = memoryview(result)
            # Under `python -u` the stream is raw, and may take only a part at a time.
            while rest:
                rest = rest[stream.buffer.write(rest) :]
            stream.buffer.flush()
        except OSError as error:
            # Python flushes again at exit, and would complain there.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            if not isinstance(error, BrokenPipeError):
                raise


def write_whole(path: Path, content: bytes) -> None:
    """A reader of `path` finds the old content or the new, never a part."""
    if path.exists() and not path.is_file():
        # A device or a pipe must not be replaced.
        path.write_bytes(content)
        return
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".congrua-{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        if path.exists():
            # Renaming alone would overwrite a read-only file.
            path.open("ab").close()
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
