"""A column that holds one of the rules' values, so that a unit's day is one row."""

import base64
import zlib
from typing import Any

import msgspec
from django.db import models


def pack(value: object) -> bytes:
    # A day's hours repeat one another, and shrink some thirty times.
    return zlib.compress(msgspec.msgpack.encode(value), level=1)


class StructField(models.Field):
    """`of` is the value's type. It doesn't bear on the schema, so migrations leave it out."""

    description = "Compressed MessagePack"
    empty_values = [None]

    def __init__(self, of: Any = Any, **kwargs: Any) -> None:
        self.of = of
        kwargs["editable"] = False
        super().__init__(**kwargs)

    def get_internal_type(self) -> str:
        return "BinaryField"

    def from_db_value(self, value: bytes | None, *_: object) -> Any:
        if value is None:
            return None
        return msgspec.msgpack.decode(zlib.decompress(value), type=self.of)

    def get_prep_value(self, value: object) -> bytes | None:
        return None if value is None else pack(value)

    def to_python(self, value: Any) -> Any:
        return self.from_db_value(base64.b64decode(value)) if isinstance(value, str) else value

    def value_to_string(self, obj: models.Model) -> str:
        return base64.b64encode(pack(self.value_from_object(obj))).decode()
