"""The rows and columns of the grid that a URL asks for, and the figures that its script paints."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.portal import columns
from markets.common.portal.downloads import table_download
from markets.common.portal.tables import PortalTable
from markets.common.quantities import EMPTY, Flags, Integers, to_mw
from markets.registry.models.units import TECHNOLOGIES
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.rules.gates import Gate, GateKind
from nominations.queries.explanations import explain, explain_balance
from nominations.queries.inputs import registered
from nominations.queries.outcome import DayOutcome
from nominations.queries.warnings import not_nominated
from nominations.rules.groups import NO_GROUP, follows_position


class UnitsTable(PortalTable):
    """Filters and pages the grid's rows."""

    rows_per_page = 25

    code = columns.Text(_("Unit"))
    brp = columns.Choice("BRP")
    zone = columns.Choice(_("Zone"))
    type = columns.Choice(_("Type"))
    technology = columns.Choice(_("Technology"), TECHNOLOGIES)


@dataclass(frozen=True)
class Row:
    """A unit, or a group's balance. `index` is its place among the day's units, or groups."""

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


class Sheet:
    def __init__(self, request: HttpRequest, actor: Actor, day: DayOutcome, now: datetime) -> None:
        self.actor, self.day, self.now = actor, day, now
        one_brp = len({unit.brp for unit in day.units}) < 2 and "brp" not in request.GET
        self.table = UnitsTable(day.units, request, exclude=["brp"] if one_brp else [])
        self.names_brps = not one_brp

    @cached_property
    def gates(self) -> list[Gate]:
        return self.day.timetable.of_kind(GateKind.NOMINATIONS)

    @property
    def opens_at(self) -> datetime | None:
        """Only while that lies ahead."""
        opens_at = self.gates[0].opens_at
        return opens_at if opens_at and self.now < opens_at else None

    @property
    def periods(self) -> list[tuple[Gate, str]]:
        return list(zip(self.gates, self.day.labels, strict=True))

    @cached_property
    def nominated_here(self) -> set[str]:
        """The units that the actor's operator nominates; for staff, that any operator does."""
        return {
            unit.code
            for unit in self.day.units
            if (self.actor.is_staff or unit.nominator == self.actor.operator)
            and not follows_position(unit.type, unit.side, self.day.rules)
        }

    @cached_property
    def editable(self) -> set[str]:
        return self.nominated_here if self.actor.may_trade else set()

    @cached_property
    def rows(self) -> list[Row]:
        """The page's units, then the balances of their groups."""
        day = self.day
        rows = [self._unit_row(line.record) for line in self.table.page.object_list]
        for index in sorted({int(day.outcome.group_of[row.index]) for row in rows} - {NO_GROUP}):
            brp, zone, name = day.outcome.groups[index]
            rows.append(Row(balance_key(brp, zone, name), index, zone, brp, balance_unit=name))
        return rows

    def _unit_row(self, unit: UnitOnDay) -> Row:
        return Row(
            unit.code,
            self.day.row_of[unit.code],
            unit.zone,
            unit.brp,
            unit,
            is_automatic=follows_position(unit.type, unit.side, self.day.rules),
        )

    def state(self, explained: str = "") -> dict[str, Any]:
        """In kW. Words take long to make, so only the row with the key `explained` has them."""
        # Of every editable unit, since unsent changes may lie on other pages.
        codes = sorted(self.editable | {row.key for row in self.rows if row.unit})
        standing_kw = registered(self.day.timetable, codes)
        return {
            "standing": dict(zip(codes, with_nulls(standing_kw), strict=True)),
            "editable": sorted(self.editable),
            "open": [not self.opens_at and self.now < gate.at for gate in self.gates],
            "rows": {row.key: self._figures(row) for row in self.rows},
            "why": {row.key: self._words(row) for row in self.rows if row.key == explained},
        }

    def _figures(self, row: Row) -> dict[str, Any]:
        inputs, outcome, at = self.day.inputs, self.day.outcome, row.index
        if row.unit is None:
            balance_kw = np.where(self.day.checked[0], outcome.balance_kw[at], EMPTY)
            return {
                "start": with_nulls(balance_kw),
                "position": (-outcome.net_sale_kw[at]).tolist(),
                "marks": np.where(outcome.balance_kw[at] != 0, "balance", "").tolist(),
            }
        start_kw, final_kw = outcome.start_kw[at], outcome.final_kw[at]
        changed = self.day.changed[at]
        shrinks = (start_kw * final_kw >= 0) & (np.abs(final_kw) < np.abs(start_kw))
        marks = {"cut": changed & shrinks, "stretched": changed, "missing": self._missing[at]}
        return {
            "start": start_kw.tolist(),
            "final": with_nulls(np.where(self.day.checked[at], final_kw, EMPTY)),
            "position": inputs.position_kw[at].tolist(),
            "min": inputs.min_kw[at].tolist(),
            "max": inputs.max_kw[at].tolist(),
            "marks": np.select(list(marks.values()), list(marks), "").tolist(),
        }

    @cached_property
    def _missing(self) -> Flags:
        return not_nominated(self.day)

    def _words(self, row: Row) -> list[str]:
        def words(column: int) -> str:
            if row.unit is None:
                return explain_balance(self.day, row.index, column).text
            return " ".join(step.text for step in explain(self.day, row.index, column))

        return [words(column) if basis else "" for column, basis in enumerate(self.day.basis)]

    def template(self, file_format: str) -> HttpResponse:
        """What stands registered for the filtered units, in a shape that uploads again."""
        timetable = self.day.timetable
        codes = [unit.code for unit in self.table.data if unit.code in self.nominated_here]
        header = ["day", "unit", *(str(gate.period) for gate in self.gates)]
        rows = (
            [timetable.day, code, *(None if kw == EMPTY else to_mw(kw) for kw in series)]
            for code, series in zip(codes, registered(timetable, codes).tolist(), strict=True)
        )
        return table_download(f"nominations-{timetable.day}", file_format, header, rows)


def balance_key(brp: str, zone: str, balance_unit: str) -> str:
    return f"{brp} {zone} {balance_unit}"


def with_nulls(values_kw: Integers) -> list[Any]:
    values = values_kw.astype(object)
    values[values_kw == EMPTY] = None
    return values.tolist()
