"""Real processes on loopback, for tests and benchmarks."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# For scripts that call the commands of this Python's environment.
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def find_nginx():
    """Where `deploy/start` looks. Without it, that script serves with gunicorn alone."""
    return shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=120, explain=lambda: ""):
    """Polls until the condition holds. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s\n{explain()}"
        time.sleep(0.1)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    def __init__(self, command, log, cwd=ROOT, **environment):
        self.log = log
        # A killed process leaves its temporary files behind. A socket needs a short path.
        self._scratch = tempfile.mkdtemp(prefix="congrua-")
        with log.open("ab") as output:
            self.popen = subprocess.Popen(
                [str(part) for part in command],
                cwd=cwd,
                env=os.environ | {"TMPDIR": self._scratch} | environment,
                stdout=output,
                stderr=subprocess.STDOUT,
                # Not a session of its own: Linux would then take no notice of `nice`.
                process_group=0,
                stdin=subprocess.DEVNULL,
            )

    @classmethod
    def python(cls, *arguments, log, **environment):
        return cls([sys.executable, *arguments], log, **environment)

    def output(self):
        return self.log.read_text(errors="replace")

    def wait_for_port(self, port, seconds=120):
        def listening():
            assert self.popen.poll() is None, self.output()
            return is_listening(port)

        eventually(listening, seconds, self.output)

    def kill(self):
        """With all its children, and no chance to clean up."""
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def web_processes(self, for_orders=False):
        """The ids of gunicorn's workers, for a process of `deploy/start web`. On Linux alone."""
        (gunicorn,) = (
            pid
            for pid in _children(self.popen.pid)
            if b"config.wsgi" in (command := Path(f"/proc/{pid}/cmdline").read_bytes())
            and (b"--threads" in command) == for_orders
        )
        return _children(gunicorn)


def _children(pid):
    return [int(child) for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
