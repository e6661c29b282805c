"""What a crowded embedded server turns away. `tests/stack/test_crowd.py` asks nginx the same."""

import json

import pytest

from config.shedding import MOST_WAITING, shedding

ORDERS = "/api/v1/xbid-orders/"


def answer(waiting, method, path):
    def application(environ, start_response):
        start_response("200 OK", [])
        return [b"served"]

    started, environ = [], {"REQUEST_METHOD": method, "PATH_INFO": path}
    body = shedding(application, lambda: waiting)(environ, lambda *head: started.extend(head))
    return int(started[0][:3]), dict(started[1]), b"".join(body)


@pytest.mark.parametrize(
    ("method", "path", "status"),
    [
        ("POST", ORDERS, 503),
        ("PATCH", f"{ORDERS}7/", 503),
        ("GET", "/", 503),
        ("GET", "/api/v1/nominations/", 503),
        ("POST", "/api/v1/nominations/", 200),
        ("POST", "/nominations/upload/", 200),
        ("GET", "/health/", 200),
        ("GET", "/static/common/portal.css", 200),
        ("GET", "/.queue", 200),
    ],
)
def test_reads_and_orders_are_turned_away_but_never_a_document(method, path, status):
    assert answer(MOST_WAITING, method, path)[0] == 200
    assert answer(MOST_WAITING + 1, method, path)[0] == status


def test_a_program_is_told_when_to_come_back():
    _, headers, body = answer(MOST_WAITING + 1, "POST", ORDERS)
    assert (headers["Retry-After"], json.loads(body)["code"]) == ("1", "busy")
