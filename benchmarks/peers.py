"""The packages that Congrua is measured beside. They have an environment of their own."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

VARIABLE = "CONGRUA_PEERS_PYTHON"
NOT_RUN = f"the peer was not run: set {VARIABLE}"


def run_peer(script: str, *arguments: Path, sent: str = "") -> str | None:
    """The last line that a script of this folder prints there; None without that environment."""
    if not (python := os.environ.get(VARIABLE)):
        return None
    command = [Path(python).absolute(), "-P", Path(__file__).with_name(script), *arguments]
    # ASSUME leaves a log in its working folder.
    with TemporaryDirectory() as folder:
        return subprocess.check_output(command, input=sent, text=True, cwd=folder).splitlines()[-1]
