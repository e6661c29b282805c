"""A database that has applied a migration never reads it again, so a released one can't change."""

from hashlib import sha256

from tests.processes import ROOT
from tests.releases.promise.names import PACKAGES


def describe(root=ROOT):
    return {
        path.relative_to(root).as_posix(): sha256(path.read_text().encode()).hexdigest()
        for package in PACKAGES
        for path in (root / package).glob("**/migrations/[0-9]*.py")
    }


def breaks(then, root=ROOT):
    now = describe(root)
    for path, digest in then.items():
        if now.get(path) != digest:
            yield f"{path} {'was edited' if path in now else 'is gone'}"
