"""The grid's rows: which units a URL asks for, and their order under each zone's totals."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns
from markets.common.portal.tables import PortalTable
from markets.registry.models.units import TECHNOLOGIES
from markets.registry.rules.titles import UnitOnDay
from nominations.queries.outcome import DayOutcome
from nominations.rules.groups import NO_GROUP, follows_position


class UnitsTable(PortalTable):
    """Filters the grid's rows by what the registry says of their units."""

    code = columns.Text(_("Unit"))
    brp = columns.Choice("BRP")
    zone = columns.Choice(_("Zone"))
    type = columns.Choice(_("Type"))
    technology = columns.Choice(_("Technology"), TECHNOLOGIES)


class Show(TextChoices):
    """Filters them by who nominates them, and by what the check would do."""

    EDITABLE = "editable", _("Units I can edit")
    ALL = "all", _("All units")
    CAUSE = "cause", _("Causes")
    CUT = "cut", _("Will be cut")
    DIFFERS = "differs", _("Differs from position")


@dataclass(frozen=True)
class Row:
    """A unit, or a zone's totals. `index` is its place among the day's units, or groups."""

    key: str
    index: int
    zone: str
    brp: str
    unit: UnitOnDay | None = None
    balance_unit: str = ""
    is_automatic: bool = False

    @property
    def technology(self) -> str:
        return str(TECHNOLOGIES[self.unit.technology]) if self.unit else ""


class Section(NamedTuple):
    """The groups under one row of totals: one, or a zone's all where each portfolio is a group."""

    head: Row
    groups: list[int]


def balance_key(brp: str, zone: str, balance_unit: str) -> str:
    return f"{brp} {zone} {balance_unit}"


def sections_of(day: DayOutcome) -> dict[int, Section]:
    """By group."""
    by_key: dict[str, Section] = {}
    by_group = {}
    for index, (brp, zone, name) in enumerate(day.outcome.groups):
        name = "" if day.rules.group_by == "portfolio" else name
        head = Row(balance_key(brp, zone, name), index, zone, brp, balance_unit=name)
        by_group[index] = by_key.setdefault(head.key, Section(head, []))
        by_group[index].groups.append(index)
    return by_group


def rows_of(day: DayOutcome, units: Iterable[UnitOnDay], sections: dict[int, Section]) -> list[Row]:
    """Zone by zone: the totals and their units, and then the units that are in no group."""
    group_of = day.outcome.group_of.tolist()

    def head_of(unit: UnitOnDay) -> Row | None:
        group = group_of[day.row_of[unit.code]]
        return None if group == NO_GROUP else sections[group].head

    def place_of(unit: UnitOnDay) -> tuple[Any, ...]:
        head = head_of(unit)
        return unit.brp, unit.zone, head is None, head.key if head else "", unit.code

    rows = []
    for head, members in groupby(sorted(units, key=place_of), head_of):
        rows += [head] if head else []
        for unit in members:
            is_automatic = follows_position(unit.type, unit.side, day.rules, unit.is_commercial)
            index = day.row_of[unit.code]
            rows.append(Row(unit.code, index, unit.zone, unit.brp, unit, "", is_automatic))
    return rows
