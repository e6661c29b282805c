"""The sheet that a URL asks for: its rows, its columns, and the state that its script paints."""

from collections.abc import Collection
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from markets.common.actors import Actor
from markets.common.portal.downloads import table_download
from markets.common.quantities import EMPTY, Flags, Integers, to_mw
from markets.registry.models.units import TECHNOLOGIES
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.rules.gates import Gate, GateKind
from nominations.queries.explanations import explain, explain_balance
from nominations.queries.findings import Finding, findings_in
from nominations.queries.inputs import registered
from nominations.queries.outcome import DayOutcome
from nominations.rules.groups import follows_position
from nominations.views import grid_figures as figures
from nominations.views.grid_figures import packed, version_of, with_nulls
from nominations.views.grid_rows import (
    Row,
    Section,
    Show,
    UnitsTable,
    balance_key,
    rows_of,
    sections_of,
)

__all__ = ["Row", "Sheet", "UnitsTable", "balance_key", "with_nulls"]


class Sheet:
    def __init__(
        self,
        request: HttpRequest,
        actor: Actor,
        day: DayOutcome,
        now: datetime,
        *,
        standing_kw: Integers | None = None,
        only: Collection[str] | None = None,
    ) -> None:
        """`standing_kw` spares reading what is registered. `only` has the units to show."""
        self.actor, self.day, self.now, self.query = actor, day, now, request.GET
        self.codes = [unit.code for unit in day.units]
        self.standing_kw = (
            registered(day.timetable, self.codes) if standing_kw is None else standing_kw
        )
        one_brp = len({unit.brp for unit in day.units}) < 2 and "brp" not in request.GET
        # A cure may be of several zones, which the table's filter can't be.
        unused = ["brp"] * one_brp + ["zone"] * ("cure" in request.GET)
        self.table = UnitsTable(day.units, request, exclude=unused)
        self.names_brps = not one_brp
        self.only = only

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
        rules = self.day.rules
        return {
            unit.code
            for unit in self.day.units
            if (self.actor.is_staff or unit.nominator == self.actor.operator)
            and not follows_position(unit.type, unit.side, rules, unit.is_commercial)
        }

    @cached_property
    def editable(self) -> set[str]:
        return self.nominated_here if self.actor.may_trade else set()

    @cached_property
    def findings(self) -> list[Finding]:
        return findings_in(self.day, self.now)

    @cached_property
    def _causes(self) -> Flags:
        return figures.causing(self.day, self.findings)

    @property
    def shows(self) -> list[tuple[str, Any]]:
        return [choice for choice in Show.choices if self.editable or choice[0] != Show.EDITABLE]

    @cached_property
    def show(self) -> Show:
        """A link to a unit or a row must find it, even if it is locked."""
        if (asked := self.query.get("show")) in dict(self.shows):
            return Show(asked)
        is_sought = self.query.get("q") or self.query.get("row")
        return Show.EDITABLE if self.editable and not is_sought else Show.ALL

    @cached_property
    def units(self) -> list[UnitOnDay]:
        """Those that pass the filters."""
        shown = self._shown() if self.only is None else self.only
        return [unit for unit in self.table.data if unit.code in shown]

    def _shown(self) -> Collection[str]:
        day = self.day
        match self.show:
            case Show.EDITABLE:
                return self.editable
            case Show.CAUSE:
                flags = self._causes
            case Show.CUT:
                flags = figures.will_be_cut(day)
            case Show.DIFFERS:
                flags = day.checked & (day.outcome.start_kw != -day.inputs.position_kw)
            case _:
                return day.row_of
        return {self.codes[row] for row in np.flatnonzero(flags.any(axis=1)).tolist()}

    @cached_property
    def _sections(self) -> dict[int, Section]:
        return sections_of(self.day)

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.day, self.units, self._sections)

    def lines(self) -> list[dict[str, Any]]:
        """The rows, as the script heads them."""
        technologies = {value: str(label) for value, label in TECHNOLOGIES.items()}
        automatic, by_operator = gettext("as its position"), gettext("by %(operator)s")

        def line(row: Row) -> dict[str, Any]:
            if (unit := row.unit) is None:
                side = gettext("withdrawal") if self.day.withdraws(row.balance_unit) else ""
                title = [row.brp if self.names_brps else "", row.zone, side]
                return {"key": row.key, "title": " ".join(filter(None, title))}
            note = technologies[unit.technology]
            if row.is_automatic:
                note = automatic
            elif unit.nominator != self.actor.operator:
                note = by_operator % {"operator": unit.nominator}
            note = f"{unit.zone} · {unit.type} · {note}"
            return {"key": row.key, "note": note, "isAutomatic": row.is_automatic}

        return [line(row) for row in self.rows]

    def state(self, explained: str = "") -> dict[str, Any]:
        """In kW. Words take long to make, so only the row with the key `explained` has them.

        `standing` and `given` are large and seldom change: each is left out if the query `has`
        its version. The filter `show` doesn't bear on it, since a row stays while it is mended.
        """
        day = self.day
        passing = {unit.code for unit in self.table.data}
        wanted = np.array([code in passing for code in self.codes], dtype=np.bool_)
        sections = {section.head.key: section for section in self._sections.values()}
        state = {
            "editable": sorted(self.editable),
            "open": [not self.opens_at and self.now < gate.at for gate in self.gates],
            "checked": [basis is not None for basis in day.basis],
            "rows": figures.marked_units(day, self._causes, wanted),
            "totals": figures.totals(day, list(sections.values())),
            "why": {explained: self._words(explained, sections)} if explained else {},
        }
        return state | self._large_parts(wanted)

    def _large_parts(self, wanted: Flags) -> dict[str, Any]:
        # Of every editable unit too, since unsent changes may lie outside the filters.
        held = wanted | np.array([code in self.editable for code in self.codes], dtype=np.bool_)
        codes = [self.codes[row] for row in np.flatnonzero(held).tolist()]
        standing_kw = self.standing_kw[held]
        given = {name: values[held] for name, values in figures.given_arrays(self.day).items()}
        versions = {
            "standing": version_of(codes, standing_kw),
            "given": version_of(codes, *given.values()),
        }
        parts: dict[str, Any] = {"versions": versions}
        if versions["standing"] not in self.query.getlist("has"):
            parts["standing"] = dict(zip(codes, with_nulls(standing_kw), strict=True))
        if versions["given"] not in self.query.getlist("has"):
            parts["given"] = {
                name: dict(zip(codes, packed(values), strict=True))
                for name, values in given.items()
            }
        return parts

    def _words(self, key: str, sections: dict[str, Section]) -> list[str]:
        day = self.day

        def words(column: int) -> str:
            if key in day.row_of:
                return " ".join(step.text for step in explain(day, day.row_of[key], column))
            groups = sections[key].groups if key in sections else []
            return explain_balance(day, groups[0], column).text if len(groups) == 1 else ""

        return [words(column) if basis else "" for column, basis in enumerate(day.basis)]

    def template(self, file_format: str) -> HttpResponse:
        """What stands registered for the filtered units, in a shape that uploads again."""
        day = self.day.timetable.day
        header = ["day", "unit", *(str(gate.period) for gate in self.gates)]
        rows = (
            [day, row.key, *(None if kw == EMPTY else to_mw(kw) for kw in series.tolist())]
            for row in self.rows
            if row.key in self.nominated_here
            for series in [self.standing_kw[row.index]]
        )
        return table_download(f"nominations-{day}", file_format, header, rows)
