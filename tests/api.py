"""A client of the REST API that holds every answer to the published schema."""

import json
import re
from functools import cache

import jsonschema
from django.test import Client

from markets.common.actors import Role

ROOT = "/api/v1/"


class Api:
    def __init__(self, token):
        self.client = Client(headers={"Authorization": f"Bearer {token}"} if token else {})

    @classmethod
    def of(cls, market, operator, role=Role.MANAGER):
        return cls(market.token(operator, role))

    def get(self, path, **query):
        return described(self.client.get(ROOT + path, query_params=query))

    def rows(self, path, **query):
        response = self.get(path, **query)
        assert response.status_code == 200, response.json()
        return response.json()["results"]

    def post(self, path, body=None, content_type="application/json", headers=None, **query):
        data = {} if body is None else body
        return described(
            self.client.post(ROOT + path, data, content_type, headers=headers, query_params=query)
        )

    def patch(self, path, body):
        return described(self.client.patch(ROOT + path, body, "application/json"))


def refusal(response):
    """The status, code and field of a problem."""
    assert response["Content-Type"] == "application/problem+json", response.content
    return response.status_code, response.json()["code"], response.json()["field"]


def described(response):
    path = "/" + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", response.resolver_match.route)
    operation = schema()["paths"][path][response.request["REQUEST_METHOD"].lower()]
    assert str(response.status_code) in operation["responses"], response.content
    content = operation["responses"][str(response.status_code)]["content"]
    expected = content[response["Content-Type"]]["schema"]
    validator = jsonschema.Draft4Validator({**expected, "components": schema()["components"]})
    validator.validate(response.json())
    return response


@cache
def schema():
    return json.loads(Client().get(f"{ROOT}schema/").content, object_hook=_with_null)


def _with_null(node):
    """JSON Schema has no `nullable`."""
    return {"anyOf": [{"type": "null"}, node]} if node.pop("nullable", False) else node
