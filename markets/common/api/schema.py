"""Describes endpoints in OpenAPI from what they declare, with all that the base adds to them."""

import copy
import inspect
from typing import Any

from drf_spectacular import openapi
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import OpenApiParameter
from rest_framework.permissions import SAFE_METHODS
from rest_framework.serializers import Serializer

from markets.common.api import idempotency
from markets.common.api.documents import MAX_PERIODS, series_columns
from markets.common.api.fields import DECIMAL
from markets.common.api.inputs import MOST_VALUES, Several
from markets.common.api.parsers import FILE_TYPES
from markets.common.api.problems import PROBLEM_JSON
from markets.common.api.serializers import AcknowledgementSerializer, ProblemSerializer
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.common.intake.kinds import DocumentKind
from markets.common.tables import Column
from markets.common.tables.layout import PERIOD
from markets.common.tables.numeric import Integer, Number
from markets.common.tables.temporal import Day, Instant
from markets.common.tables.words import Code, Flag, Keyword, Text

Schema = dict[str, Any]

PROBLEMS = {
    400: "The query string, a header or the syntax of the body is wrong.",
    401: "The token is missing, unknown, expired or revoked.",
    403: "The user's role doesn't allow it.",
    404: "There is no such row among those that the user may see.",
    422: "The content is refused, and nothing of it is stored.",
    429: "The operator has sent too many requests in this second, or too many large ones at once.",
    503: "The same request may pass in a moment.",
}
PROBLEMS_OF_WRITES = {
    409: "The first request with this idempotency key is still running.",
    413: "The body is beyond a limit.",
    415: "The body has a type that this route doesn't read.",
}
_RETRY_AFTER = {"Retry-After": {"schema": {"type": "integer"}, "description": "Seconds."}}
_HEADERS: dict[int, Schema] = {
    401: {"WWW-Authenticate": {"schema": {"type": "string"}}},
    **dict.fromkeys((409, 429, 503), _RETRY_AFTER),
}
_FILE = {"type": "string", "format": "binary"}
_IDEMPOTENCY_KEY = OpenApiParameter(
    idempotency.HEADER,
    location=OpenApiParameter.HEADER,
    pattern=idempotency.KEY_PATTERN,
    description="A retry with the same key gets the first answer, and doesn't act again.",
)


class AutoSchema(openapi.AutoSchema):
    view: Any

    def get_operation(self, *args: Any, **kwargs: Any) -> Schema | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        details = self.resolve_serializer(ProblemSerializer(), "response").ref
        problems = PROBLEMS if self.method in SAFE_METHODS else PROBLEMS | PROBLEMS_OF_WRITES
        for status, description in sorted(problems.items()):
            operation["responses"][str(status)] = {
                "description": description,
                "content": {PROBLEM_JSON: {"schema": details}},
                **({"headers": _HEADERS[status]} if status in _HEADERS else {}),
            }
        if self._submits() and "requestBody" in operation:
            operation["requestBody"]["required"] = True
        return operation

    def get_description(self) -> str:  # type: ignore[override]
        """The docstring of what the endpoint itself wrote for this method."""
        if self._submits() and isinstance(self.view.takes, DocumentKind):
            return self.view.takes.description
        name = "submit" if self._submits() else "rows" if self._lists() else self.method.lower()
        return inspect.cleandoc(getattr(self.view, name).__doc__ or "")

    def get_override_parameters(self) -> list[Any]:
        arguments, optional = self.view.query_fields(self.method)
        holder: Serializer = Serializer()
        parameters = [] if self.method in SAFE_METHODS else [_IDEMPOTENCY_KEY]
        for name, field in {**arguments, **optional}.items():
            holder.fields[name] = copy.deepcopy(
                field.child if isinstance(field, Several) else field
            )
            schema = self._map_serializer_field(holder.fields[name], "request")
            description = schema.pop("description", "")
            if isinstance(field, Several):
                schema = {"type": "array", "items": schema, "maxItems": MOST_VALUES}
                if "default" in schema["items"]:
                    schema["default"] = [schema["items"].pop("default")]
            # Either of two names will do, which OpenAPI can't say.
            has_two_names = name in self.view.renamed.values()
            required = name in arguments and field.required and not has_two_names
            parameters.append(
                OpenApiParameter(name, schema, required=required, description=description)
            )
            parameters.extend(
                OpenApiParameter(old, schema, deprecated=True, description=f"Now `{name}`.")
                for old, new in self.view.renamed.items()
                if new == name
            )
        return parameters

    def get_request_serializer(self) -> Any:
        if not self._submits():
            return None
        name, layout = self.view.table_name, self.view.layout
        series = series_columns(layout)
        cells = {column.name: _cell(column, column.name in series) for column in layout.columns}
        # A series starts at period 1 unless it says otherwise.
        required = [c.name for c in layout.columns if c.required and c.name != PERIOD]
        for old, new in self.view.renamed_columns.items():
            cells[new], cells[old] = cells[old], _deprecated(cells[old], new)
            required = [name for name in required if name != old]
        row = self._component(f"{name}Row", cells, required) if cells else {"type": "object"}
        rows = {"rows": {"type": "array", "items": row, "minItems": 1}}
        return {
            "application/json": self._component(f"{name}Table", rows, ["rows"]),
            "multipart/form-data": self._component("TableFile", {"file": _FILE}, ["file"]),
            **dict.fromkeys(FILE_TYPES, _FILE),
        }

    def get_response_serializers(self) -> Any:
        if self._submits() and type(self.view).post is TableEndpoint.post:
            return {201: AcknowledgementSerializer}
        serializer = self.view.serializer_class
        return serializer(many=True) if self._lists() else serializer

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        for old, new in getattr(serializer, "renamed", {}).items():
            schema["properties"][old] = _deprecated(schema["properties"][old], new)
        return schema

    def _get_paginator(self) -> Any:
        return _Pages() if self._lists() else None

    def _lists(self) -> bool:
        return self.method == "GET" and isinstance(self.view, ListEndpoint)

    def _submits(self) -> bool:
        return self.method == "POST" and isinstance(self.view, TableEndpoint)

    def _component(self, name: str, properties: Schema, required: list[str]) -> Schema:
        schema = {"type": "object", "properties": properties, "additionalProperties": False}
        if required:
            schema["required"] = required
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, schema, object=name)
        self.registry.register_on_missing(component)
        return component.ref


class _Pages:
    """What drf-spectacular asks of a paginator."""

    def get_schema_operation_parameters(self, view: object) -> list[Schema]:
        return []

    def get_paginated_response_schema(self, results: Schema) -> Schema:
        link = {"type": "string", "format": "uri", "nullable": True}
        properties = {"next": link, "results": results}
        return {"type": "object", "properties": properties, "required": list(properties)}


def _deprecated(schema: Schema, successor: str) -> Schema:
    return schema | {"deprecated": True, "description": f"Now `{successor}`."}


def _cell(column: Column, may_be_series: bool) -> Schema:
    schema: Schema
    match column.kind:
        case Integer(low=low, high=high):
            schema = {"type": "integer", "minimum": low, "maximum": high}
        case Number():
            schema = dict(DECIMAL)
        case Day():
            schema = {"type": "string", "format": "date"}
        case Instant():
            schema = {"type": "string", "format": "date-time"}
        case Flag():
            schema = {"type": "boolean"}
        case Keyword(choices=choices):
            schema = {"type": "string", "enum": [*choices, *[None] * column.may_be_empty]}
        case Code(max_length=length) | Text(max_length=length):
            schema = {"type": "string", "maxLength": length}
        case _:
            schema = {"type": "string"}
    if column.may_be_empty:
        schema["nullable"] = True
    if not may_be_series:
        return schema
    values = DECIMAL | {"nullable": True}
    series = {"type": "array", "items": values, "minItems": 1, "maxItems": MAX_PERIODS}
    return {"oneOf": [schema, series], "description": "One value, or a series from `period` on."}
