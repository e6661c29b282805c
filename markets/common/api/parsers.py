"""Reads request bodies, within their limits."""

import codecs
from decimal import Decimal
from typing import Any

import msgspec
from django.utils.http import parse_header_parameters
from rest_framework import parsers
from rest_framework.request import Request

from markets.common.api.problems import Malformed, TooLarge
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.originals import note_body
from markets.common.tables import Upload, limits

FILE_TYPES = (
    "text/csv",
    "text/tab-separated-values",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "application/zip",
    "application/gzip",
    "application/octet-stream",
)
# What a multipart body may add around its file.
_ENVELOPE_BYTES = 16 * 1024

_decode = msgspec.json.Decoder(float_hook=Decimal).decode


def check_length(request: Request, max_bytes: int) -> None:
    length = request.META.get("CONTENT_LENGTH") or "0"
    envelope = _ENVELOPE_BYTES if request.content_type.startswith("multipart/") else 0
    if length.isdecimal() and int(length) > max_bytes + envelope:
        message = gettext_noop("The request is larger than %(limit)s MB. Split it.")
        raise TooLarge(Fault("too_large", message, {"limit": max_bytes // limits.MEGABYTE}))


class JSONParser(parsers.BaseParser):
    """Reads a number with a fraction as a `Decimal`, so that it never passes through a float."""

    media_type = "application/json"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        note_body(sent := stream.read())
        content = sent.removeprefix(codecs.BOM_UTF8)
        try:
            # Parsed, a few bytes grow into a row or a cell, so these are counted beforehand.
            limits.check_rows(content.count(b"{") - 1)
            values = content.count(b",") + content.count(b"[")
            limits.check_cells(values)
            limits.check_series_values(values - content.count(b":"))
        except Refused as refusal:
            raise TooLarge(refusal.faults) from None
        try:
            return _decode(content)
        except (msgspec.DecodeError, ValueError, ArithmeticError, RecursionError) as error:
            message = gettext_noop("The body is not valid JSON: %(cause)s.")
            raise Malformed(Fault("malformed_json", message, {"cause": str(error)})) from None


class MultipartParser(parsers.MultiPartParser):
    """Gives the same mapping as the other parsers, with each file as an `Upload`."""

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        parts = super().parse(stream, media_type, parser_context)
        files = [(name, file) for name, sent in parts.files.lists() for file in sent]
        try:
            if len(files) > 1:
                message = gettext_noop("Send one file at a time.")
                raise Malformed(Fault("too_many_files", message, column="file"))
            return parts.data.dict() | {name: Upload(f.name, f.read()) for name, f in files}
        finally:
            for _, file in files:
                file.close()


class FileParser(parsers.BaseParser):
    """A body that is the file itself. `Content-Disposition` may give its name."""

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        disposition = parser_context["request"].headers.get("Content-Disposition", "")
        try:
            name = parse_header_parameters(disposition)[1].get("filename", "")
        except (ValueError, LookupError):
            message = gettext_noop("The header can't be read.")
            raise Malformed(Fault("invalid", message, column="Content-Disposition")) from None
        return {"file": Upload(name, stream.read())}


def file_parsers(*media_types: str) -> list[type[parsers.BaseParser]]:
    return [type("FileParser", (FileParser,), {"media_type": name}) for name in media_types]


TABLE_PARSERS: tuple[type[parsers.BaseParser], ...] = (
    JSONParser,
    MultipartParser,
    *file_parsers(*FILE_TYPES),
)
