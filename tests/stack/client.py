"""A program that uses the REST API of a web process on loopback."""

import json
from contextlib import closing
from http.client import HTTPConnection


def post(port, token, path, body):
    """The status, and the answer."""
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("POST", f"/api/v1/{path}", json.dumps(body, default=str), headers)
        response = connection.getresponse()
        return response.status, json.load(response)
