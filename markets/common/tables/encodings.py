"""Brings a text file to UTF-8."""

import codecs
from io import BytesIO

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables.limits import MEGABYTE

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
    text = content if content.isascii() else _transcoded(content)
    if b"\0" in text:
        raise Refused(_NOT_TEXT)
    # Old Windows programs end a file with Ctrl-Z.
    return text.removesuffix(b"\x1a")


def _transcoded(content: bytes) -> bytes:
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)]
    for encoding in marked[:1] or ("utf-8", "cp1252"):
        # In pieces, since one emoji would make a string of the whole file four times its size.
        pieces = (content[at : at + MEGABYTE] for at in range(0, len(content), MEGABYTE))
        output = BytesIO()
        try:
            output.writelines(text.encode() for text in codecs.iterdecode(pieces, encoding))
        except UnicodeError:
            continue
        return output.getvalue()
    raise Refused(_NOT_TEXT)
