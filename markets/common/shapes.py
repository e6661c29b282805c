"""Values that the database keeps whole, and how those of an earlier release are read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

import msgspec

Value = TypeVar("Value")
# From the dicts and lists of one version to those of the next.
Upgrade: TypeAlias = Callable[[Any], Any]

_VERSION, _VALUE = "shape_version", "value"


class LaterVersion(Exception):
    """A later release stored the value, and this one could only misread it."""


@dataclass(frozen=True)
class Shape(Generic[Value]):
    """The type of a stored value, and its version.

    A new field with a default needs no new version. Any other change does: add an upgrade.
    """

    of: Any
    upgrades: Sequence[Upgrade] = ()

    @property
    def version(self) -> int:
        return len(self.upgrades) + 1

    def read(self, plain: Any, version: int) -> Value:
        if version > self.version:
            raise LaterVersion(f"{self.of} is stored in version {version}, beyond {self.version}.")
        for upgrade in self.upgrades[version - 1 :]:
            plain = upgrade(plain)
        return msgspec.convert(plain, self.of)

    def to_json(self, value: Value) -> Any:
        """Version 1 goes unmarked, as release 0.1.0 wrote it."""
        plain = msgspec.to_builtins(value)
        return {_VERSION: self.version, _VALUE: plain} if self.upgrades else plain

    def from_json(self, stored: Any) -> Value:
        if isinstance(stored, dict) and _VERSION in stored:
            return self.read(stored[_VALUE], stored[_VERSION])
        return self.read(stored, 1)
