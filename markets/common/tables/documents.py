"""The forms in which a table arrives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TypeAlias


@dataclass(frozen=True)
class Choices:
    """How a person wants a file read, where it could be read two ways.

    A door that can put a `Question` gives `language_mark`, the decimal mark of that person's
    language. The other fields are the answers.
    """

    language_mark: str = ""
    decimal_mark: str = ""
    rounds_to_kw: bool = False


NO_CHOICES = Choices()


@dataclass(frozen=True)
class Upload:
    """A file, or pasted cells as UTF-8. Its content tells its format; its name never does."""

    name: str
    content: bytes = field(repr=False)
    # Of a workbook that holds several tables alike, the one to read.
    sheet: str = ""
    choices: Choices = NO_CHOICES
    # When the sender last read what stands. It overwrites nothing that has changed since.
    seen: datetime | None = field(default=None, kw_only=True)
    # For cells that were pasted in a grid: the line that heads them if they bring no header.
    header: str = ""


@dataclass(frozen=True)
class Records:
    """Rows from the API or a form, keyed like a file's header and numbered from 1."""

    rows: Sequence[Mapping[str, object]] = field(repr=False)
    name: str = ""
    # For rows taken out of another kind of file: each one's line there, for the acknowledgement.
    lines: Sequence[int] = field(default=(), repr=False)
    # Unless strict, they are read as a file's cells: either decimal mark, unknown keys ignored.
    strict: bool = True
    # As an upload's.
    seen: datetime | None = field(default=None, kw_only=True)


Document: TypeAlias = Upload | Records
