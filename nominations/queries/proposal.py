"""The cure by nominations: what to send so that the checks change nothing."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import Flags, Integers, mw_text
from markets.common.tables.cells import shown
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day
from nominations.queries.findings import Finding, findings_in
from nominations.queries.forecast import forecast, with_nominations
from nominations.queries.inputs import check_units
from nominations.queries.outcome import DayOutcome
from nominations.rules.findings import energy_mwh
from nominations.rules.proposal import propose

# Why a finding outlasts the proposal.
OBSTACLES: dict[str, Any] = {
    "kept": _("A unit that causes it is kept as it is."),
    "foreign": _("Another operator nominates a unit that causes it."),
    "limits": _("The units that cause it are at their limits. Mark others as flexible, or trade."),
}


@dataclass(frozen=True)
class Left:
    finding: Finding
    # One of `OBSTACLES`.
    obstacle: str

    @property
    def words(self) -> Any:
        return OBSTACLES[self.obstacle]


@dataclass(frozen=True)
class Proposal:
    # As things stand, and as they would.
    before: DayOutcome
    after: DayOutcome
    # [units, periods], as in `before`.
    proposed_kw: Integers
    left: list[Left]

    @property
    def day(self) -> date:
        return self.before.timetable.day

    @cached_property
    def changed(self) -> Flags:
        return self.proposed_kw != self.before.outcome.start_kw

    @cached_property
    def moved_kw(self) -> Integers:
        return self.proposed_kw - self.before.outcome.start_kw

    @property
    def moved_mwh(self) -> Decimal:
        return energy_mwh(self.moved_kw, self.before.rules.minutes)

    @property
    def units(self) -> list[str]:
        """Those that it changes."""
        return [self.before.units[row].code for row in np.flatnonzero(self.changed.any(axis=1))]

    def cells(self) -> Iterator[tuple[str, int, int]]:
        """Each unit, period and kW that it changes."""
        rows, columns = np.nonzero(self.changed)
        codes = [self.before.units[row].code for row in rows.tolist()]
        return zip(
            codes, (columns + 1).tolist(), self.proposed_kw[self.changed].tolist(), strict=True
        )

    def rows(self) -> list[dict[str, object]]:
        """As the table of nominations takes them."""
        day, text = self.day.isoformat(), cache(mw_text)
        return [
            {"day": day, "unit": unit, "period": period, "nomination_mw": text(kw)}
            for unit, period, kw in self.cells()
        ]


def proposal_for(
    actor: Actor,
    day: date,
    now: datetime,
    *,
    zones: Collection[str] = (),
    keep: Collection[str] = (),
    flexible: Collection[str] = (),
) -> Proposal:
    """It changes only open periods of units that the actor's operator nominates.

    With `zones`, it changes and reports only those. Where the actor doesn't see a unit's group, it
    mends the unit's margins alone.
    """
    before = forecast(actor, market_day(day), now)
    _refuse_unknown(before, zones, keep, flexible)
    kept, eased = set(keep), set(flexible)

    def is_movable(unit: UnitOnDay) -> bool:
        is_chosen = unit.code not in kept and (not zones or unit.zone in zones)
        return is_chosen and unit.nominator == actor.operator

    movable = np.array([is_movable(unit) for unit in before.units], dtype=np.bool_)
    proposed_kw = propose(
        check_units(before.units, before.timetable.rules),
        before.inputs,
        before.outcome,
        movable[:, None] & before.checked,
        np.array([unit.code in eased for unit in before.units], dtype=np.bool_),
        before.rules.stretches_zero,
    )
    changed = proposed_kw != before.outcome.start_kw
    after = with_nominations(before, proposed_kw, changed, now) if changed.any() else before
    left = [
        Left(finding, _obstacle(finding, actor, kept))
        for finding in findings_in(after, now)
        if not zones or finding.zone in zones
    ]
    return Proposal(before, after, proposed_kw, left)


def _obstacle(finding: Finding, actor: Actor, kept: set[str]) -> str:
    for cause in finding.causes:
        if cause.unit.nominator != actor.operator:
            return "foreign"
        if cause.unit.code in kept:
            return "kept"
    return "limits"


def _refuse_unknown(
    outcome: DayOutcome, zones: Collection[str], keep: Collection[str], flexible: Collection[str]
) -> None:
    """A misspelt code must not move the unit that was meant to be kept."""
    message = gettext_noop("“%(value)s” is unknown.")
    known_zones = {unit.zone for unit in outcome.units}
    named = (
        ("zones", zones, known_zones),
        ("keep", keep, outcome.row_of),
        ("flexible", flexible, outcome.row_of),
    )
    faults = [
        Fault("unknown_code", message, {"value": shown(code)}, column=column)
        for column, codes, known in named
        for code in codes
        if code not in known
    ]
    if faults:
        raise Refused(faults)
