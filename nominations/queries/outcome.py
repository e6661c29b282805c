"""A flow day's outcome as one actor may see it, whether it was stored or is foreseen."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import period_labels
from markets.common.quantities import Flags, Integers
from markets.common.vocabulary import Side
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import MarketDay
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.congruity import Inputs, Outcome
from nominations.rules.groups import BALANCE_UNITS, NO_GROUP, sum_by

_CELL_BYTES = 120


class Basis(TextChoices):
    FINAL = "final", _("Final check")
    PRELIMINARY = "preliminary", _("Preliminary check")
    PREVIEW = "preview", _("Preview")


class Reason(TextChoices):
    """The steps of the check, in their order."""

    MARGIN = "margin", _("Cut to the margins")
    POSITION = "position", _("Cut to the position")
    STRETCH = "stretch", _("Stretched")


@dataclass(frozen=True)
class DayOutcome:
    """Arrays are [units, periods] over the whole day, and hold nothing that the actor may not see.

    A unit whose group is hidden has none here. `basis` is empty for a period without a result.
    """

    timetable: MarketDay
    units: list[UnitOnDay]
    inputs: Inputs
    outcome: Outcome
    checked: Flags
    basis: list[Basis | None]
    # The units for which a preview leaves the step of the position out.
    margins_alone: Flags

    @cached_property
    def rules(self) -> NominationRules:
        return self.timetable.rules.nominations

    @cached_property
    def labels(self) -> list[str]:
        return period_labels(self.timetable.day, self.rules.minutes)

    def in_periods(self, periods: Collection[int]) -> "DayOutcome":
        """As if the other periods had no result."""
        kept = np.array([period in periods for period in range(1, len(self.basis) + 1)])
        basis = [each if is_kept else None for each, is_kept in zip(self.basis, kept, strict=True)]
        outcome = replace(self.outcome, balance_kw=self.outcome.balance_kw * kept)
        return replace(self, checked=self.checked & kept, basis=basis, outcome=outcome)

    def hours_of(self, first: int, last: int) -> str:
        """From the start of one period to the end of another, as in `10:00–14:00`."""
        end = self.labels[last] if last < len(self.labels) else "24:00"
        return f"{self.labels[first - 1]}–{end}"

    @cached_property
    def worded(self) -> dict[Hashable, Any]:
        """For `explanations`: what many cells' words have in common."""
        return {}

    @property
    def size_bytes(self) -> int:
        """Roughly, with all that it comes to work out of itself."""
        return (len(self.units) + len(self.outcome.groups)) * len(self.basis) * _CELL_BYTES

    @cached_property
    def row_of(self) -> dict[str, int]:
        return {unit.code: row for row, unit in enumerate(self.units)}

    def withdraws(self, balance_unit: str) -> bool:
        """Whether that balance unit's group is of the withdrawal side."""
        if balance_unit in self.row_of:
            return self.units[self.row_of[balance_unit]].side == Side.WITHDRAWAL
        return balance_unit == BALANCE_UNITS[Side.WITHDRAWAL]

    @cached_property
    def steps(self) -> dict[Reason, tuple[Integers, Integers]]:
        """The values before and after each step."""
        outcome = self.outcome
        return {
            Reason.MARGIN: (outcome.start_kw, outcome.within_margins_kw),
            Reason.POSITION: (outcome.within_margins_kw, outcome.within_position_kw),
            Reason.STRETCH: (outcome.within_position_kw, outcome.final_kw),
        }

    @cached_property
    def changed_by(self) -> dict[Reason, Flags]:
        return {
            reason: self.checked & (before != after)
            for reason, (before, after) in self.steps.items()
        }

    @cached_property
    def changed(self) -> Flags:
        return np.logical_or.reduce(list(self.changed_by.values()))

    @cached_property
    def group_total_kw(self) -> Integers:
        """[groups, periods]: the sums that were held against the net sales."""
        group_of = self.outcome.group_of
        grouped = group_of != NO_GROUP
        within_margins_kw = self.outcome.within_margins_kw[grouped]
        return sum_by(within_margins_kw, group_of[grouped], len(self.outcome.groups))

    @cached_property
    def has_margin_cuts(self) -> Flags:
        """[groups, periods]: where that sum is less than was nominated, for the units' margins."""
        group_of = self.outcome.group_of
        grouped = group_of != NO_GROUP
        cuts = self.changed_by[Reason.MARGIN][grouped].astype(np.int64)
        return sum_by(cuts, group_of[grouped], len(self.outcome.groups)) > 0
