"""What staff put right in the inputs of one period's final check."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from markets.common.quantities import EMPTY, Integers


class InputChange(NamedTuple):
    """Of one unit. What it leaves empty stays as it was."""

    unit: str
    nomination_kw: int | None = None
    revokes: bool = False
    min_kw: int | None = None
    max_kw: int | None = None

    @property
    def registered_kw(self) -> int | None:
        return EMPTY if self.revokes else self.nomination_kw


class Correction(NamedTuple):
    # Trades count as they stood at this instant, so with every correction of a result before it.
    positions_at: datetime
    # A later one prevails.
    changes: Sequence[InputChange]

    def applied(self, values: Integers, codes: Sequence[str], field: str) -> Integers:
        """These values by units and periods, with that field of each change in its unit's row."""
        corrected = values.copy()
        for change in self.changes:
            if (value := getattr(change, field)) is not None:
                corrected[codes.index(change.unit)] = value
        return corrected

    def renominated(self, codes: Sequence[str]) -> list[int]:
        return [codes.index(each.unit) for each in self.changes if each.registered_kw is not None]
