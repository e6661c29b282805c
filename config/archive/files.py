"""A month's file: a ZIP of `manifest.json` and, for each day, its rows in MessagePack."""

import hashlib
import os
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import msgspec

from config.archive.days import Day
from config.archive.rows import ArchiveError, model_for

# Raise it when a reader of the earlier files would misread the new ones.
FORMAT = 1
MANIFEST = "manifest.json"


class _Heading(msgspec.Struct):
    """What the manifest of every format has."""

    congrua_archive: int


class Manifest(_Heading):
    month: date
    row_count: int
    # By table: its columns, and its highest id in this file.
    columns: dict[str, list[str]]
    last_ids: dict[str, int]


def write(path: Path, month: date, days: Iterable[Day]) -> Manifest:
    """The file is on the disk whole or not at all, and readable by its owner alone."""
    manifest = Manifest(FORMAT, month, 0, {}, {})
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED) as archive:
                for day in days:
                    archive.writestr(_member(day.day), msgspec.msgpack.encode(day))
                    _count(day, manifest)
                archive.writestr(MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
    return manifest


def drop_drafts(folder: Path, names: str) -> None:
    """Those that a killed command left."""
    for draft in folder.glob(f".{names}.draft"):
        draft.unlink(missing_ok=True)


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def verify(path: Path, month: date, digest: str) -> None:
    """Refuses any file but the one that was written, and one that this release can't take whole."""
    if not path.is_file():
        raise ArchiveError(f"{path} is not there. If it has moved, name it with --file.")
    if digest_of(path) != digest:
        raise ArchiveError(
            f"{path} is damaged, or is not the file to which this site archived {month:%Y-%m}. "
            f"That one's SHA-256 is {digest}."
        )
    with ZipFile(path) as archive:
        content = archive.read(MANIFEST)
    if (found := msgspec.json.decode(content, type=_Heading).congrua_archive) > FORMAT:
        raise ArchiveError(f"{path} is of format {found}, and needs a later release of Congrua.")
    for label, columns in msgspec.json.decode(content, type=Manifest).columns.items():
        model_for(label, columns)


def days_in(path: Path) -> list[date]:
    """Those that had any row."""
    with ZipFile(path) as archive:
        return [date.fromisoformat(Path(n).stem) for n in archive.namelist() if n != MANIFEST]


def read(path: Path, day: date) -> Day:
    try:
        with ZipFile(path) as archive:
            return msgspec.msgpack.decode(archive.read(_member(day)), type=Day)
    except (BadZipFile, msgspec.DecodeError) as error:
        raise ArchiveError(f"{path} is damaged: {error}") from error


def _member(day: date) -> str:
    return f"{day}.msgpack"


def _count(day: Day, manifest: Manifest) -> None:
    manifest.row_count += day.row_count
    for table in (*day.tables, day.documents):
        manifest.columns[table.model] = table.columns
        manifest.last_ids[table.model] = max([manifest.last_ids.get(table.model, 0), *table.ids])
