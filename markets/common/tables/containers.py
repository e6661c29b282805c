"""Takes files out of a gzip or a zip, and puts them into a zip."""

import gzip
import lzma
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import PurePosixPath
from typing import IO

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import limits
from markets.common.tables.documents import Upload

WORKBOOK_PART = "xl/workbook.xml"
_MOST_WRAPPINGS = 3
_MOST_ENTRIES_PER_FILE = 25
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OTHER_WORKBOOK_PARTS = {"content.xml", "xl/workbook.bin", "Index/Document.iwa"}

DAMAGED = Fault("damaged_file", gettext_noop("The file is damaged or protected by a password."))
UNSUPPORTED = Fault(
    "unsupported_format",
    gettext_noop("This format can't be read. Save the table as CSV or XLSX, without a password."),
)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_zip(content: bytes) -> zipfile.ZipFile:
    # Opening lists every entry. Folders, clutter and the parts of stored workbooks count too.
    limits.check_files(content.count(b"PK\x01\x02") // _MOST_ENTRIES_PER_FILE)
    return zipfile.ZipFile(BytesIO(content))


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        OSError,
        EOFError,
        ValueError,
        LookupError,
        OverflowError,
        RuntimeError,
    ) as error:
        raise Refused(DAMAGED) from error


def unpack(content: bytes, limited: bool) -> bytes:
    """The text file or the XLSX workbook inside. Only a workbook is still a zip."""
    for _ in range(_MOST_WRAPPINGS):
        if limited:
            limits.check_bytes(len(content))
        with refusing_damage():
            if content.startswith(b"\x1f\x8b"):
                with gzip.open(BytesIO(content)) as stream:
                    content = stream.read(limits.MAX_BYTES + 1 if limited else -1)
            elif is_zip(content):
                archive = open_zip(content)
                if limited:
                    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
                if WORKBOOK_PART in archive.namelist():
                    return content
                content = read_member(archive, _only_member(archive))
            elif content.startswith((_OLD_EXCEL, b"%PDF")):
                break
            else:
                return content
    raise Refused(UNSUPPORTED)


def unpack_all(upload: Upload) -> list[Upload]:
    """The files of a zip, or the one that was sent, each unpacked. The limit is on their sum."""
    limits.check_bytes(len(upload.content))
    files, size = [], 0
    for file in _members(upload):
        files.append(Upload(file.name, unpack(file.content, limited=True)))
        limits.check_bytes(size := size + len(files[-1].content))
    return files


def pack(files: Iterable[tuple[str, bytes]]) -> bytes:
    """A name that comes again goes into a numbered folder, where it overwrites nothing."""
    save_zip(output := BytesIO(), files)
    return output.getvalue()


def save_zip(output: IO[bytes], files: Iterable[tuple[str, bytes]]) -> None:
    """As `pack`, holding one file at a time."""
    seen = Counter[str]()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            seen[key := name.casefold()] += 1
            archive.writestr(name if seen[key] == 1 else f"{seen[key]}/{name}", content)


def _members(upload: Upload) -> list[Upload]:
    if not is_zip(upload.content):
        return [upload]
    with refusing_damage():
        archive = open_zip(upload.content)
        members = [member for member in archive.infolist() if not _is_clutter(member)]
        if not members or {WORKBOOK_PART, *_OTHER_WORKBOOK_PARTS} & {*archive.namelist()}:
            return [upload]
        limits.check_files(len(members))
        limits.check_bytes(sum(member.file_size for member in members))
        return [Upload(PurePosixPath(m.filename).name, read_member(archive, m)) for m in members]


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these methods stop unpacking at the size that was asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Refused(UNSUPPORTED)
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    if _OTHER_WORKBOOK_PARTS.intersection(archive.namelist()):
        raise Refused(UNSUPPORTED)
    files = [member for member in archive.infolist() if not _is_clutter(member)]
    if len(files) != 1:
        message = gettext_noop("The zip holds %(count)s files. It must hold exactly one.")
        raise Refused(Fault("not_one_file", message, {"count": len(files)}))
    return files[0]


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and the files that macOS and Windows add by themselves."""
    name = PurePosixPath(member.filename).name
    return (
        member.filename.endswith("/")
        or name.startswith("._")
        or name in {".DS_Store", "Thumbs.db", "desktop.ini"}
    )
