"""Endpoints that take or give a partner's own file, not JSON."""

from collections.abc import Callable
from http import HTTPStatus
from typing import Any

from drf_spectacular.utils import extend_schema

from markets.common.api.days import RANGE
from markets.common.api.fields import DAY_OR_TODAY
from markets.common.api.inputs import Fields, as_object
from markets.common.api.parsers import MultipartParser, file_parsers
from markets.common.api.views import Endpoint
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake import arrival
from markets.common.spans import Span
from markets.common.tables import Upload, limits

XML, ZIP = "application/xml", "application/zip"
BINARY = {"type": "string", "format": "binary"}


class FileEndpoint(Endpoint):
    parser_classes = (MultipartParser, *file_parsers(XML, "text/xml", ZIP))
    max_bytes = limits.MAX_BYTES

    def upload(self) -> Upload:
        if not isinstance(file := as_object(self.request.data).get("file"), Upload):
            raise Refused(Fault("missing_value", gettext_noop("Send a file."), column="file"))
        return file


class DayFileEndpoint(Endpoint):
    """Gives a day's file. Asked for a week or a range, even of one day, it gives a zip."""

    parameters = DAY_OR_TODAY

    def query_fields(self, method: str) -> tuple[Fields, Fields]:
        return self.parameters, RANGE

    def asked_range(self) -> Span | None:
        if self.query.keys().isdisjoint(RANGE):
            return None
        arrival.count_as_heavy()
        return self.asked_span()


def day_file_answers(media_type: str) -> Callable[..., Any]:
    return extend_schema(responses={(200, each): BINARY for each in (media_type, ZIP)})


def file_request(*media_types: str) -> Callable[..., Any]:
    form = {"type": "object", "properties": {"file": BINARY}, "required": ["file"]}
    return extend_schema(
        request={**dict.fromkeys(media_types, BINARY), "multipart/form-data": form}
    )


def file_answers(media_type: str, *statuses: int) -> Callable[..., Any]:
    codes = [int(status) for status in statuses or [HTTPStatus.OK]]
    return extend_schema(responses={(code, media_type): BINARY for code in codes})
