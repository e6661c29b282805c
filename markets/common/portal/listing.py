"""One table over several days, on a page. It reads only as many days as fill the page."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from datetime import date
from functools import cache
from time import monotonic
from typing import Any, NamedTuple

from django import forms
from django.http import HttpRequest
from django.utils.safestring import SafeString

from markets.common.portal.formats import megawatts
from markets.common.portal.joining import merged
from markets.common.portal.tables import PortalTable

# A page ends early after this long, so that a filter that matches little holds no process.
SECONDS_PER_PAGE = 3.0


class Place(NamedTuple):
    """Where a page starts: on a day, after some of its rows."""

    day: date
    skipped: int = 0

    @classmethod
    def read(cls, text: str) -> "Place | None":
        day, _, skipped = text.partition("_")
        try:
            return cls(date.fromisoformat(day), max(int(skipped), 0))
        except ValueError:
            return None

    @property
    def text(self) -> str:
        return f"{self.day}_{self.skipped}"


@dataclass(frozen=True)
class _Row:
    day: date
    day_url: str
    cells: Mapping[str, Any]
    series_kw: list[int]


class Listing:
    """For `common/listing.html`. Its rows go by day, and within a day as that day's table does."""

    def __init__(
        self, tables: Iterable[tuple[date, PortalTable | None]], start: Place, request: HttpRequest
    ) -> None:
        # The first that was read. It has the title, the prefix and the sorting of them all.
        self.table: PortalTable | None = None
        self.next: Place | None = None
        self.filters = forms.Form(request.GET, use_required_attribute=False)
        self._rows: list[_Row] = []
        self._names: list[str] = []
        self._columns: dict[str, Any] = {}
        deadline = monotonic() + SECONDS_PER_PAGE
        for day, table in tables:
            if self.table is not None and monotonic() > deadline:
                self.next = Place(day)
            elif table is not None:
                self._add(table, start if day == start.day else Place(day))
            if self.next:
                break

    def _add(self, table: PortalTable, place: Place) -> None:
        if self.table is None:
            self.table, self.filters.prefix = table, table.filters.form.prefix
        self._add_filters(table)
        shown = {c.name: c for c in table.columns if not c.column.exclude_from_export}
        shown.pop("day", None)
        self._names, self._columns = merged(self._names, list(shown)), shown | self._columns
        end = place.skipped + table.rows_per_page - len(self._rows)
        for row in table.rows[place.skipped : end]:
            cells = {name: row.get_cell(name) for name in shown}
            self._rows.append(_Row(place.day, table.request.path, cells, table.series(row.record)))
        if end < table.paginator.count:
            self.next = Place(place.day, end)

    def _add_filters(self, table: PortalTable) -> None:
        """A drop-down offers the values of all the days that were read, and the chosen one."""
        for name, field in table.filters.form.fields.items():
            known = self.filters.fields.get(name)
            if not isinstance(field, forms.ChoiceField):
                self.filters.fields[name] = deepcopy(field)
                continue
            choices = {str(value): label for value, label in field.widget.choices}
            choices |= dict(known.widget.choices) if known else {}
            chosen = self.filters.data.get(self.filters.add_prefix(name), "")
            choices.setdefault(chosen, chosen)
            self.filters.fields[name] = forms.ChoiceField(
                label=field.label, choices=choices, required=False
            )

    @property
    def columns(self) -> list[Any]:
        return [self._columns[name] for name in self._names]

    @property
    def periods(self) -> range:
        return range(1, max((len(row.series_kw) for row in self._rows), default=0) + 1)

    @property
    def rows(self) -> list[dict[str, Any]]:
        columns, width, text = self.columns, len(self.periods), cache(megawatts)
        return [
            {
                "day": row.day,
                "day_url": row.day_url,
                "cells": [(column, row.cells.get(column.name, "")) for column in columns],
                # Figures need no escaping, and a template would take too long over them.
                "series": SafeString(
                    "".join(f'<td class="number">{text(kw)}</td>' for kw in row.series_kw)
                    + "<td></td>" * (width - len(row.series_kw))
                ),
            }
            for row in self._rows
        ]

    @property
    def is_filtered(self) -> bool:
        return any(field.data for field in self.filters)
