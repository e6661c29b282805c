"""The XSDs and samples that ship with Congrua, for whoever writes PIPE files."""

from collections.abc import Iterator
from pathlib import Path

FOLDER = Path(__file__).parent


def kit_files() -> Iterator[tuple[str, bytes]]:
    for path in sorted([*FOLDER.glob("schemas/*.xsd"), *FOLDER.glob("samples/*.xml")]):
        yield path.relative_to(FOLDER).as_posix(), path.read_bytes()
