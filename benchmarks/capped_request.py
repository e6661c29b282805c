"""Posts a file to the site under a memory cap, and prints status, answer and seconds."""

import json
import logging
import resource
import sys
import time
from pathlib import Path

from django.core.handlers.wsgi import WSGIHandler
from django.db import connection
from django.test import RequestFactory

from benchmarks.database import start_django
from markets.common.tables.containers import is_zip, unpack

MEMORY_CAP = 1_000_000_000


def main(database: str, path: str, content_type: str, token: str, body: str) -> None:
    # Linux counts all private writable memory against this limit, native libraries' too.
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    start_django()
    logging.disable(logging.WARNING)
    connection.settings_dict["NAME"] = database
    site, requests = WSGIHandler(), RequestFactory(headers={"Authorization": f"Bearer {token}"})
    # A process that serves has its views imported.
    site.get_response(requests.get("/api/v1/me/"))
    with Path(body).open("rb") as stream:
        environ = requests.post(path).environ | {
            "CONTENT_TYPE": content_type,
            "CONTENT_LENGTH": str(Path(body).stat().st_size),
            "wsgi.input": stream,
        }
        started = time.perf_counter()
        response = site.get_response(site.request_class(environ))
        seconds = time.perf_counter() - started
    answer = response.getvalue()
    if is_zip(answer):
        answer = unpack(answer, limited=False)
    print(json.dumps([response.status_code, answer.decode(errors="replace"), seconds]))


if __name__ == "__main__":
    main(*sys.argv[1:])
