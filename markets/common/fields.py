"""A column that holds an array of integers, so that a day's series is one row."""

import base64
import struct
import threading
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np
import zstandard
from django.db import models

from markets.common.quantities import Integers, empty_series

_ITEMS = {size: np.dtype(f"<i{size}") for size in (4, 8)}
_SHAPES = [struct.Struct(f"<{dimensions}I") for dimensions in range(8)]
# With its header. No frame is as short.
_ONE_VALUE_BYTES = 10


class _Codecs(threading.local):
    """Making one costs more than using it on a day's series, and threads can't share one."""

    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=3).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_codecs = _Codecs()


def pack(array: Integers) -> bytes:
    """A byte each for the item size and the dimensions, the shape, then the little-endian items.

    All that goes into a Zstandard frame if it is then shorter. No item size begins a frame.
    """
    narrow = array.astype(_ITEMS[4])
    items = narrow if (narrow == array).all() else array.astype(_ITEMS[8], copy=False)
    header = bytes((items.itemsize, array.ndim)) + _SHAPES[array.ndim].pack(*array.shape)
    plain = header + items.tobytes()
    if len(plain) <= _ONE_VALUE_BYTES:
        return plain
    return min(plain, _codecs.compress(plain), key=len)


def unpack(packed: bytes) -> Integers:
    if packed[0] not in _ITEMS:
        packed = _codecs.decompress(packed)
    shape = _SHAPES[packed[1]]
    items = np.ndarray(shape.unpack_from(packed, 2), _ITEMS[packed[0]], packed, 2 + shape.size)
    return items.astype(np.int64)


def unpack_alike(packed: Sequence[bytes]) -> Integers:
    """Stacks arrays of one shape. For small ones it is far faster than unpacking each."""
    decompress = _codecs.decompress
    plain = [each if each[0] in _ITEMS else decompress(each) for each in packed]
    first, shape = plain[0], _SHAPES[plain[0][1]]
    start = 2 + shape.size
    header = first[:start]
    if any(each[:start] != header for each in plain):
        return np.stack([unpack(each) for each in plain])
    items = np.frombuffer(b"".join([each[start:] for each in plain]), _ITEMS[first[0]])
    return items.astype(np.int64).reshape(len(plain), *shape.unpack_from(first, 2))


def still_packed(name: str) -> models.Expression:
    """Such a column as bytes, for `unpack_alike`."""
    return models.ExpressionWrapper(models.F(name), models.BinaryField())


def stack_packed(codes: Sequence[str], rows: Iterable[tuple[str, bytes]], *shape: int) -> Integers:
    """`series.stack`, for rows that are `still_packed`."""
    index = {code: position for position, code in enumerate(codes)}
    stacked = empty_series(len(codes), *shape)
    if found := [(index[code], packed) for code, packed in rows if code in index]:
        positions, series = zip(*found, strict=True)
        stacked[list(positions)] = unpack_alike(series)
    return stacked


def add_packed(
    total: Integers, rows: Sequence[int], starts: Sequence[int], packed: Sequence[bytes]
) -> None:
    """Adds each series to a row of `total`, from a column on.

    Those of one value are added all at once, since a day on MI-XBID can make a million.
    """
    is_single = np.fromiter(map(len, packed), np.intp, len(packed)) == _ONE_VALUE_BYTES
    if is_single.any():
        values = unpack_alike(list(compress(packed, is_single.tolist())))[:, 0]
        np.add.at(total, (np.array(rows)[is_single], np.array(starts)[is_single]), values)
    for place in np.flatnonzero(~is_single).tolist():
        series, start = unpack(packed[place]), starts[place]
        total[rows[place], start : start + len(series)] += series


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
        return base64.b64encode(pack(getattr(obj, self.attname))).decode()
