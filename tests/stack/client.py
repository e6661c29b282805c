"""A program that uses the REST API of a site on loopback."""

import json
import time
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any, NamedTuple

# In place of a status, for a request that got no answer.
UNANSWERED = 0


class Answer(NamedTuple):
    status: int
    body: Any
    # By `time.time()`: the last byte left between the first two.
    sent_from: float
    sent_by: float
    answered_at: float


def post(port, token, path, body):
    """The status, and the answer."""
    answer = send(port, token, path, body)
    assert answer.status != UNANSWERED, answer.body
    return answer.status, answer.body


def send(port, token, path, body, *, at=0.0, last_byte_at=0.0, headers=None):
    """Connects `at` that instant, and holds the last byte back until the other. Bytes are CSV."""
    is_file = isinstance(body, bytes)
    content = body if is_file else json.dumps(body, default=str).encode()
    headers = {
        "Authorization": f"Bearer {token}",
        "Content-Type": "text/csv" if is_file else "application/json",
        "Content-Length": str(len(content)),
        **(headers or {}),
    }
    sleep_until(at)
    sent_from = sent_by = time.time()
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=180)) as connection:
            first, last = (content[:-1], content[-1:]) if last_byte_at else (b"", content)
            connection.request("POST", f"/api/v1/{path}", first, headers)
            sleep_until(last_byte_at)
            sent_from = time.time()
            connection.send(last)
            sent_by = time.time()
            response = connection.getresponse()
            return Answer(response.status, json.load(response), sent_from, sent_by, time.time())
    except (OSError, HTTPException) as error:
        return Answer(UNANSWERED, {"code": repr(error)}, sent_from, sent_by, time.time())


def sleep_until(instant):
    time.sleep(max(0, instant - time.time()))
