"""Sends one request, notes what it changed, and undoes it."""

import copy
import html
import json
import re
from dataclasses import dataclass
from functools import cache

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, transaction
from django.test import Client
from django.urls import reverse

from markets.common import clock
from tests.markets.common.tables.samples import unzipped

WRITE = re.compile(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)', re.IGNORECASE)
# A browser's session is no market data.
UNWATCHED = {"django_session"}


@dataclass(frozen=True)
class Visit:
    status: int
    location: str
    # With that of the page that a redirect leads to, where the outcome is told.
    text: str
    # Each row added or removed, as its table and its values. A changed row is both.
    changes: list[tuple[str, tuple]]

    @property
    def downloads(self):
        return set(re.findall(r"[?&]([\w-]*download)=csv", self.text))


class Visitor:
    def __init__(self, now, market=None, operator=None, role=None):
        """Every visit takes place at `now`. Without a market, this is a stranger."""
        self.now = now
        self.browser, self.program = Client(), Client()
        if market:
            self.browser.force_login(market.user(operator, role))
            token = market.token(operator, role)
            self.program = Client(headers={"Authorization": f"Bearer {token}"})
        self.cookies = self.browser.cookies
        self._unchanged_page = cache(self._page)

    def visit(self, route):
        before = {}

        def watch(execute, sql, *arguments):
            if (write := WRITE.match(sql)) and write[1] not in before:
                before[write[1]] = _rows(write[1])
            return execute(sql, *arguments)

        with transaction.atomic():
            clock.set_to(self.now)
            with connection.execute_wrapper(watch):
                response = self._send(route)
            watched = before.keys() - UNWATCHED
            changes = [(t, row) for t in watched for row in before[t] ^ _rows(t)]
            location, text = response.get("Location", ""), _text(response)
            if location:
                left_a_trace = before or response.cookies
                text += (self._page if left_a_trace else self._unchanged_page)(location)
            transaction.set_rollback(True)
        return Visit(response.status_code, location, text, changes)

    def _page(self, location):
        return _text(self.browser.get(location))

    def _send(self, route):
        self.browser.cookies = copy.deepcopy(self.cookies)
        path = reverse(route.name, args=route.args)
        client = self.program if route.is_api else self.browser
        if route.method == "POST" and not route.is_api:
            return client.post(path, route.data, query_params=route.query)
        body = json.dumps(route.data, cls=DjangoJSONEncoder) if route.data else ""
        return client.generic(
            route.method, path, body, "application/json", query_params=route.query
        )


def _text(response):
    content = response.getvalue()
    if response.get("Content-Type") == "application/zip":
        content = b"\n".join(
            name.encode() + b"\n" + each for name, each in unzipped(content).items()
        )
    return html.unescape(content.decode(errors="replace"))


def _rows(table):
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
        return {tuple(map(str, row)) for row in cursor.fetchall()}
