"""Brings a text file to UTF-8."""

import codecs

from markets.common.faults import Fault, Refused, gettext_noop

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = Fault(
    "unknown_encoding",
    gettext_noop("The file is not text in a known encoding. Save it as CSV in UTF-8, or as XLSX."),
)


def to_utf8(content: bytes) -> bytes:
    text = content if content.isascii() else _decoded(content).encode()
    if b"\0" in text:
        raise Refused(_NOT_TEXT)
    # Old Windows programs end a file with Ctrl-Z.
    return text.removesuffix(b"\x1a")


def _decoded(content: bytes) -> str:
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)]
    for encoding in marked[:1] or ("utf-8", "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeError:
            continue
    raise Refused(_NOT_TEXT)
