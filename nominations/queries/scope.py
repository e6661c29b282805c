"""Whose units an actor sees on a flow day, and for which of them also the group."""

from dataclasses import dataclass
from datetime import date

from markets.common.actors import Actor
from markets.registry.queries.fleet import all_units, units_concerning, units_of_brps
from markets.registry.rules.titles import UnitOnDay


@dataclass(frozen=True)
class Scope:
    """`units` are sorted by BRP, zone and code. Only the groups of `whole_brps` may be shown."""

    units: list[UnitOnDay]
    whole_brps: frozenset[str]

    @property
    def brps(self) -> set[str]:
        return {unit.brp for unit in self.units}


def scope_of(actor: Actor, day: date, brp: str = "") -> Scope:
    """Staff see every BRP as it sees itself. `brp` narrows the scope, and never widens it."""
    if not actor.is_staff:
        units = [unit for unit in units_concerning(actor.operator, day) if brp in ("", unit.brp)]
    else:
        units = units_of_brps([brp], day) if brp else all_units(day)
    whole_brps = {unit.brp for unit in units if actor.is_staff or unit.brp == actor.operator}
    return Scope(sorted(units, key=place_of), frozenset(whole_brps))


def place_of(unit: UnitOnDay) -> tuple[str, str, str]:
    return unit.brp, unit.zone, unit.code
