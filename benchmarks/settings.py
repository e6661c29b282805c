"""The tests' settings, but that SQLite waits for the disk, as it does on the embedded site."""

from tests.settings import *  # noqa: F403
from tests.settings import database

if "init_command" in database.get("OPTIONS", {}):
    options = database["OPTIONS"]
    options["init_command"] = options["init_command"].removesuffix("; PRAGMA synchronous=OFF")
