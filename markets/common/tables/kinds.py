"""What a column holds, and how one of its cells is read."""

from abc import ABC, abstractmethod

import polars as pl

from markets.common.tables.notation import Notation


class Kind(ABC):
    dtype: pl.DataType

    @abstractmethod
    def read(self, cell: str, notation: Notation) -> object:
        """The value of a trimmed cell that isn't empty. Raises `Unreadable`."""

    def read_plain(self, cells: pl.Series, notation: Notation) -> pl.Series | None:
        """A shortcut for kinds whose cells seldom repeat: what `read` gives, or null to ask it."""
        return None
