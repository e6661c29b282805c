"""What a release promised to programs, and whether today's code keeps it.

Each part describes what it finds as plain JSON, and lists how today differs from a description
in a way that breaks a caller. A release's descriptions are kept in a file, so the comparison needs
neither the history nor a network.
"""

import json
import lzma

from tests.releases.keeping import KEPT
from tests.releases.promise import commands, migrations, names, openapi, routes

PARTS = {
    "names": names,
    "routes": routes,
    "commands": commands,
    "openapi": openapi,
    "migrations": migrations,
}


def keep(version):
    described = {name: part.describe() for name, part in PARTS.items()}
    _file(version).write_bytes(lzma.compress(json.dumps(described, sort_keys=True).encode()))


def promised(version):
    return json.loads(lzma.decompress(_file(version).read_bytes()))


def _file(version):
    return KEPT / f"{version}.promise.json.xz"
