"""How long a webhook takes while other receivers and the mail server hang, on real workers."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import connection, transaction

from benchmarks.database import empty_database
from benchmarks.measuring import Result, within
from markets.common import clock
from markets.common.outbox import post_notices
from markets.messaging.webhooks import services
from markets.messaging.webhooks.models import Webhook
from tests.market import Market
from tests.processes import eventually, free_port
from tests.receivers import hanging_server, receiver
from tests.stack.conftest import Stack

WORK = "A webhook while 30 receivers and the mail server hang, the slowest of 12"
HANGING = ("ALFA", "DELTA", "TERNA")


def run() -> Iterator[Result]:
    redis_server = shutil.which("redis-server")
    if connection.vendor != "postgresql" or not redis_server:
        yield Result(WORK, "5 s", "not measured: it needs PostgreSQL and Redis", False)
        return
    with (
        empty_database(),
        TemporaryDirectory() as folder,
        closing(
            Stack(Path(folder), os.environ["CONGRUA_TEST_POSTGRES_URL"], redis_server)
        ) as stack,
        hanging_server() as silent,
        receiver(port := free_port()) as calls,
    ):
        market = Market.small()
        for operator in HANGING * services.MOST_PER_OPERATOR:
            services.add_webhook(market.actor(operator), f"http://127.0.0.1:{silent}/")
        sound = services.add_webhook(market.actor("BETA"), f"http://127.0.0.1:{port}/", ["test"])
        Webhook.objects.update(allows_private=True)
        stack.environment |= {
            "DJANGO_SETTINGS_MODULE": "config.settings.production",
            "CONGRUA_SMTP_HOST": "127.0.0.1",
            "CONGRUA_SMTP_PORT": str(silent),
        }
        stack.worker("default", processes=1)
        stack.beat()

        def seconds_to_arrive() -> float:
            _give_the_others_news()
            began, before = time.monotonic(), len(calls)
            services.send_test(market.actor("BETA"), sound)
            eventually(lambda: len(calls) > before)
            return time.monotonic() - began

        # The first waits for the worker to start.
        seconds_to_arrive()
        yield within(WORK, max(seconds_to_arrive() for _ in range(12)), 5)


def _give_the_others_news() -> None:
    with transaction.atomic():
        facts = {operator: {"suspended": False, "reason": "A drill"} for operator in HANGING}
        post_notices("registry/suspension", str(time.time()), facts, clock.now())
