"""A column that holds one of the rules' values, so that a unit's day is one row."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import msgspec
from django.db import models

from markets.common.shapes import Shape, Upgrade

# Release 0.1.0 wrote no version, so its values begin as every zlib stream does.
_UNVERSIONED = 0x78


def pack(value: object) -> bytes:
    # A day's hours repeat one another, and shrink some thirty times.
    return zlib.compress(msgspec.msgpack.encode(value), level=1)


class StructField(models.Field):
    """A byte for the version of its `Shape`, then the packed value.

    `of` is the value's type. It doesn't bear on the table, so migrations leave it out.
    """

    description = "Compressed MessagePack"
    empty_values = [None]

    def __init__(self, of: Any = Any, upgrades: Sequence[Upgrade] = (), **kwargs: Any) -> None:
        self.of = of
        self.shape: Shape[Any] = Shape(of, upgrades)
        kwargs["editable"] = False
        super().__init__(**kwargs)

    def get_internal_type(self) -> str:
        return "BinaryField"

    def from_db_value(self, value: bytes | None, *_: object) -> Any:
        if value is None:
            return None
        stored = bytes(value)
        version, packed = (1, stored) if stored[0] == _UNVERSIONED else (stored[0], stored[1:])
        if version == self.shape.version:
            return msgspec.msgpack.decode(zlib.decompress(packed), type=self.of)
        return self.shape.read(msgspec.msgpack.decode(zlib.decompress(packed)), version)

    def get_prep_value(self, value: object) -> bytes | None:
        return None if value is None else self._versioned(value)

    def to_python(self, value: Any) -> Any:
        return self.from_db_value(base64.b64decode(value)) if isinstance(value, str) else value

    def value_to_string(self, obj: models.Model) -> str:
        return base64.b64encode(self._versioned(self.value_from_object(obj))).decode()

    def _versioned(self, value: object) -> bytes:
        return bytes([self.shape.version]) + pack(value)
