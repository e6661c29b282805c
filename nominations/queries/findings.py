"""A flow day's problems as a desk reads them: their size, value, gate, causes and menders."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.quantities import Flags, Integers
from markets.positions.prices import prices_of
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import MarketDay, market_day
from markets.timetable.rules.gates import GateKind
from nominations.queries.forecast import forecast
from nominations.queries.inputs import check_units
from nominations.queries.outcome import DayOutcome
from nominations.queries.results import stored_outcome
from nominations.rules.energy import Energy
from nominations.rules.findings import OF_GROUPS, Kind, Problem, Why, energy_mwh, problems_in

KINDS: dict[str, Any] = {
    Kind.EXCESS: _("Nominated beyond the position"),
    Kind.SHORTFALL: _("Left to balance"),
    Kind.MARGIN: _("Beyond the margins"),
    Kind.STRETCH: _("Outside the feasibility interval"),
}
WHYS: dict[str, Any] = {
    Why.NOMINATED_MORE: _("nominates more than it has traded"),
    Why.NOMINATED_LESS: _("nominates less than it has traded"),
    Why.CUT_TO_MARGIN: _("is cut to its margins"),
    Why.STRETCHED: _("is stretched into its interval"),
    Why.NOT_NOMINATED: _("isn't nominated by its BSP"),
}


@dataclass(frozen=True)
class UnitCause:
    unit: UnitOnDay
    # The unit's row in the day's outcome.
    row: int
    size_kw: Integers = field(repr=False)
    why: Why
    minutes: int

    @property
    def energy_mwh(self) -> Decimal:
        return energy_mwh(self.size_kw, self.minutes)

    @cached_property
    def first_period(self) -> int:
        return int((self.size_kw != 0).argmax()) + 1

    @property
    def words(self) -> Any:
        return WHYS[self.why]


@dataclass(frozen=True)
class Finding:
    outcome: DayOutcome = field(repr=False)
    problem: Problem = field(repr=False)
    brp: str
    zone: str
    # The unit, or for a group its balance unit, or its portfolio where that is the group.
    unit: str
    # The gate of its first period.
    gate_at: datetime
    # Whether its periods are still open. If not, it is what the final checks did.
    is_open: bool
    # Of its zone in MGP, by period; None before there are any.
    price_micro_eur: Integers | None = field(repr=False)

    @property
    def day(self) -> date:
        return self.outcome.timetable.day

    @property
    def kind(self) -> Kind:
        return self.problem.kind

    @property
    def label(self) -> Any:
        return KINDS[self.kind]

    @property
    def is_of_group(self) -> bool:
        return self.kind in OF_GROUPS

    @property
    def key(self) -> str:
        """Stays the same within a flow day, however the finding grows or shrinks."""
        return f"{self.kind}:{self.brp}:{self.zone}:{self.unit}"

    @property
    def periods(self) -> list[int]:
        return (np.flatnonzero(self.problem.signed_kw) + 1).tolist()

    @property
    def spans(self) -> list[tuple[int, int]]:
        return spans_of(self.problem.signed_kw != 0)

    @property
    def largest_kw(self) -> int:
        return int(np.abs(self.problem.signed_kw).max())

    @cached_property
    def energy_mwh(self) -> Decimal:
        return energy_mwh(self.problem.signed_kw, self.outcome.rules.minutes)

    @cached_property
    def value_eur(self) -> Decimal | None:
        """What its energy is worth at MGP's prices, which is not what it would cost."""
        minutes = self.outcome.rules.minutes
        return Energy.of(self.problem.signed_kw, minutes, self.price_micro_eur).value_eur

    @cached_property
    def causes(self) -> list[UnitCause]:
        units, minutes = self.outcome.units, self.outcome.rules.minutes
        return [
            UnitCause(units[row], row, kw, why, minutes) for row, kw, why in self.problem.causes
        ]

    @cached_property
    def mended_by(self) -> list[str]:
        """Those who nominate its causes, and for a group also those who can trade for them."""
        units = [self.outcome.units[cause.row] for cause in self.problem.causes]
        holders = (unit.holder for unit in units if self.is_of_group)
        return list(dict.fromkeys([*(unit.nominator for unit in units), *holders]))


def spans_of(flags: Flags) -> list[tuple[int, int]]:
    """The first and last period of each unbroken run."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return list(zip((edges[::2] + 1).tolist(), edges[1::2].tolist(), strict=True))


def zonal_prices(timetable: MarketDay) -> dict[str, Integers]:
    """MGP's, by nomination periods. No product is shorter than one of those."""
    width = timetable.rules.nominations.minutes // QUARTER_MINUTES
    return {zone: prices[::width] for zone, prices in prices_of(timetable.day).items()}


def open_findings(actor: Actor, day: date, now: datetime, brp: str = "") -> list[Finding]:
    """What the checks will do to the open periods, if nothing changes."""
    return findings_in(forecast(actor, market_day(day), now, brp), now)


def closed_findings(actor: Actor, day: date, now: datetime, brp: str = "") -> list[Finding]:
    """What the checks did to the periods that have closed."""
    return findings_in(stored_outcome(actor, day, brp), now, is_open=False)


def findings_in(outcome: DayOutcome, now: datetime, *, is_open: bool = True) -> list[Finding]:
    """By their first gate, and then the largest first."""
    gates = [gate.at for gate in outcome.timetable.of_kind(GateKind.NOMINATIONS)]
    counted = outcome.checked & (np.array([now < at for at in gates]) == is_open)
    units = check_units(outcome.units, outcome.timetable.rules)
    problems = problems_in(units, outcome.inputs, outcome.outcome, counted)
    prices = zonal_prices(outcome.timetable) if outcome.units else {}
    soonest_first = sorted(range(len(gates)), key=gates.__getitem__)
    occurs = np.array([each.signed_kw for each in problems]).reshape(-1, len(gates)) != 0
    firsts = occurs[:, soonest_first].argmax(axis=1).tolist()
    found = []
    for problem, first in zip(problems, firsts, strict=True):
        if problem.kind in OF_GROUPS:
            brp, zone, name = outcome.outcome.groups[problem.place]
        else:
            unit = outcome.units[problem.place]
            brp, zone, name = unit.brp, unit.zone, unit.code
        gate_at = gates[soonest_first[first]]
        found.append(Finding(outcome, problem, brp, zone, name, gate_at, is_open, prices.get(zone)))
    return sorted(found, key=lambda each: (each.gate_at, -each.energy_mwh, each.key))
