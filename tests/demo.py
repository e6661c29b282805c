"""`congrua demo`, as a real process on loopback."""

import json
from contextlib import contextmanager
from datetime import datetime
from urllib.request import Request, urlopen

from markets.common.calendar import ROME
from tests.processes import Process, eventually, free_port


class Demo:
    def __init__(self, folder, port):
        self.url = f"http://127.0.0.1:{port}"
        accounts = json.loads((folder / "accounts.json").read_text())
        self.accounts = {account["role"]: account for account in accounts}

    def get(self, role, path, body=None):
        token = self.accounts[role]["token"]
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        data = body and json.dumps(body).encode()
        with urlopen(Request(f"{self.url}/api/v1/{path}", data, headers)) as response:
            return json.load(response)

    def move_clock(self, to):
        self.get("staff", "clock/", {"to": to})
        eventually(lambda: not self.get("staff", "clock/")["is_catching_up"])

    def now(self):
        return datetime.fromisoformat(self.get("staff", "clock/")["now"]).astimezone(ROME)


@contextmanager
def demo(folder, *options):
    port = free_port()
    command = ["manage.py", "demo", "--port", port, "--data", folder / "demo", *options]
    process = Process.python(*command, log=folder / "demo.log")
    try:
        process.wait_for_port(port, seconds=400)
        started = Demo(folder / "demo", port)
        with urlopen(f"{started.url}/health/") as health:
            assert health.status == 200
        yield started
    finally:
        process.kill()


def idle_markets(day):
    """Those that left nothing in the ledger for a flow day that is over and metered."""
    from markets.ledger.models import STANDING, LedgerLine
    from markets.ledger.rules.terms import Market

    lines = LedgerLine.objects.filter(STANDING, day=day).exclude(energy_wh=0)
    return sorted(set(Market) - set(lines.values_list("market", flat=True)))
