"""A column that holds an array of integers, so that a day's series is one row."""

import base64
import struct
from typing import Any

import numpy as np
from django.db import models

from markets.common.quantities import Integers

_INT32 = np.iinfo(np.int32)


def pack(array: Integers) -> bytes:
    """A byte each for the item size and the dimensions, the shape, then the little-endian items."""
    narrow = not array.size or (array.min() >= _INT32.min and array.max() <= _INT32.max)
    size = 4 if narrow else 8
    header = struct.pack(f"<BB{array.ndim}I", size, array.ndim, *array.shape)
    return header + array.astype(f"<i{size}", copy=False).tobytes()


def unpack(packed: bytes) -> Integers:
    size, dimensions = packed[0], packed[1]
    shape = struct.unpack_from(f"<{dimensions}I", packed, 2)
    items = np.frombuffer(packed, f"<i{size}", offset=2 + 4 * dimensions)
    return items.astype(np.int64).reshape(shape)


class IntegerArrayField(models.Field):
    description = "An array of 64-bit integers"
    empty_values = [None]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs["editable"] = False
        super().__init__(*args, **kwargs)

    def get_internal_type(self) -> str:
        return "BinaryField"

    def from_db_value(self, value: bytes | None, *_: object) -> Integers | None:
        return None if value is None else unpack(value)

    def get_prep_value(self, value: Integers | None) -> bytes | None:
        return None if value is None else pack(value)

    def to_python(self, value: Any) -> Integers | None:
        return unpack(base64.b64decode(value)) if isinstance(value, str) else value

    def value_to_string(self, obj: models.Model) -> str:
        return base64.b64encode(pack(self.value_from_object(obj))).decode()
