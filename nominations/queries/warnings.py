"""What a trader would want to put right before the gates: one warning per unit and cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from markets.common.quantities import Flags, Integers
from nominations.queries.explanations import Step, explain_balance, explain_change, explain_start
from nominations.queries.findings import spans_of
from nominations.queries.outcome import DayOutcome, Reason
from nominations.rules.congruity import Origin


class Cause(TextChoices):
    NOT_NOMINATED = "not-nominated", _("Not nominated by its BSP")
    MARGIN = Reason.MARGIN.value, Reason.MARGIN.label
    POSITION = Reason.POSITION.value, Reason.POSITION.label
    STRETCH = Reason.STRETCH.value, Reason.STRETCH.label
    BALANCE = "balance", _("Left to balance")


@dataclass(frozen=True)
class Alert:
    """`index` is the unit's row, or for a balance the group's. Its words are made on reading."""

    day: DayOutcome = field(repr=False)
    cause: Cause
    brp: str
    zone: str
    unit: str
    index: int
    flags: Flags
    # The period that is hit hardest, the earliest of equals, and by how much.
    worst_period: int
    largest_kw: int

    @property
    def periods(self) -> list[int]:
        return (np.flatnonzero(self.flags) + 1).tolist()

    @property
    def spans(self) -> list[tuple[int, int]]:
        return spans_of(self.flags)

    @property
    def step(self) -> Step:
        cell = self.index, self.worst_period - 1
        if self.cause == Cause.BALANCE:
            return explain_balance(self.day, *cell)
        if self.cause == Cause.NOT_NOMINATED:
            return explain_start(self.day, *cell)
        return explain_change(self.day, Reason(self.cause.value), *cell)


def warnings_of(day: DayOutcome) -> list[Alert]:
    """The largest first."""
    units = [(unit.brp, unit.zone, unit.code) for unit in day.units]
    found = [*_alerts(day, Cause.NOT_NOMINATED, units, not_nominated(day), day.inputs.position_kw)]
    for reason, (before, after) in day.steps.items():
        found += _alerts(day, Cause(reason.value), units, day.changed_by[reason], after - before)
    balance_kw = day.outcome.balance_kw
    found += _alerts(day, Cause.BALANCE, day.outcome.groups, balance_kw != 0, balance_kw)
    return sorted(found, key=lambda alert: (-alert.largest_kw, alert.unit, alert.zone, alert.brp))


def not_nominated(day: DayOutcome) -> Flags:
    """The cells that a separate BSP has left empty."""
    separate = np.array([unit.has_separate_bsp for unit in day.units], dtype=np.bool_)
    return day.checked & separate[:, None] & (day.outcome.origin == Origin.NONE)


def _alerts(
    day: DayOutcome,
    cause: Cause,
    names: Sequence[tuple[str, str, str]],
    flags: Flags,
    change_kw: Integers,
) -> Iterator[Alert]:
    size_kw = np.where(flags, np.abs(change_kw), -1)
    worst, largest_kw = size_kw.argmax(axis=1).tolist(), size_kw.max(axis=1).tolist()
    for index in np.flatnonzero(flags.any(axis=1)).tolist():
        yield Alert(
            day, cause, *names[index], index, flags[index], worst[index] + 1, largest_kw[index]
        )
