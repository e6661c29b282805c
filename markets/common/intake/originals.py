"""Keeps each document as it was sent."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from hashlib import sha256

import msgspec

from markets.common.models import KeptDocument
from markets.common.tables import Document, Upload

# The quickest, since a gate may be waiting.
_COMPRESSION = 1


class Original:
    """Make it before taking a lock: it packs the content."""

    def __init__(self, upload: Upload) -> None:
        self.name = upload.name
        self.digest, self.size = sha256(upload.content).hexdigest(), len(upload.content)
        self.compressed = zlib.compress(upload.content, _COMPRESSION)

    def kept_for(self, operator: str) -> KeptDocument:
        """All that one file causes shares one copy, and so does the file sent again."""
        kept = KeptDocument.objects.filter(operator=operator, digest=self.digest).only("id").first()
        return kept or KeptDocument.objects.create(
            operator=operator, digest=self.digest, size=self.size, compressed=self.compressed
        )


class _Source:
    def __init__(self, upload: Upload | None) -> None:
        self.upload = upload
        self.original: Original | None = None


_source: ContextVar[_Source | None] = ContextVar("source", default=None)


@contextmanager
def sent_as(upload: Upload | None = None) -> Iterator[None]:
    """Whatever is acknowledged inside was taken out of this file, or of the body noted later."""
    token = _source.set(_Source(upload))
    try:
        yield
    finally:
        _source.reset(token)


def note_body(content: bytes) -> None:
    if source := _source.get():
        source.upload = Upload("", content)


def original_of(document: Document | None = None) -> Original | None:
    """Rows that came from no file, as a grid's do, are kept as the API would take them."""
    if (source := _source.get()) and source.upload:
        source.original = source.original or Original(source.upload)
        return source.original
    if document is None:
        return None
    if isinstance(document, Upload):
        return Original(document)
    return Original(Upload("", msgspec.json.encode({"rows": document.rows}, enc_hook=str)))
