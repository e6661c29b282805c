"""Rectified nominations as a table of units by periods, and as files."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache, cached_property

import numpy as np
from django.http import HttpRequest
from django.utils.html import escape, format_html
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from markets.common.portal import columns
from markets.common.portal.formats import megawatt_writer
from markets.common.portal.joining import Sheet
from markets.common.portal.tables import PortalTable
from markets.common.quantities import EMPTY, Flags
from nominations.queries.outcome import Basis, DayOutcome
from nominations.queries.results import outcome_csv
from nominations.queries.series import BalanceSeries, Series, balance_series, unit_series
from nominations.queries.warnings import Cause, not_nominated

# A cell shows the first of these that it has: the step that came last.
SIGNS = {
    Cause.STRETCH: "▲",
    Cause.POSITION: "▼",
    Cause.MARGIN: "▽",
    Cause.NOT_NOMINATED: "○",
    Cause.BALANCE: "◆",
}
OPENS_DETAIL = SafeString(
    'hx-boost="true" hx-target="#detail" hx-select="#detail" hx-swap="outerHTML show:bottom"'
)


class ResultTable(PortalTable):
    title = _("Final values, MW")
    file_name = "rectified-nominations"
    when_empty = _("None of your units has a result here.")
    rows_per_page = 25
    legend = [(cause.value, sign, cause.label) for cause, sign in SIGNS.items()]

    unit = columns.Text(_("Unit"))
    brp = columns.Text("BRP")
    zone = columns.Choice(_("Zone"))
    type = columns.Choice(_("Type"))
    changed_count = columns.Number(_("Changed"))
    is_changed = columns.Choice(
        _("Result"), {"True": _("Changed"), "False": _("Unchanged")}, visible=False
    )

    def __init__(self, day: DayOutcome, request: HttpRequest) -> None:
        self.day = day
        # Balances, then the units that changed most often.
        units = sorted(unit_series(day), key=lambda row: -row.changed_count)
        self.all_series: list[Series] = [*balance_series(day), *units]
        has_one_brp = len({row.brp for row in self.all_series}) <= 1
        super().__init__(
            self.all_series,
            request,
            exclude=["brp"] if has_one_brp else [],
            row_attrs={"period_cells": lambda record: self.cells(record)},
        )

    @cached_property
    def periods(self) -> list[tuple[int, str, Basis]]:
        """Those that have a result."""
        described = enumerate(zip(self.day.labels, self.day.basis, strict=True), 1)
        return [(period, label, basis) for period, (label, basis) in described if basis]

    def render_unit(self, record: Series) -> SafeString:
        # Every zone has a balance unit of the same name, and only this column stays in view.
        name = f"{record.unit} {record.zone}" if isinstance(record, BalanceSeries) else record.unit
        return format_html('<a href="{}" {}>{}</a>', self._url(record), OPENS_DETAIL, name)

    def render_type(self, record: Series) -> str:
        is_balance = isinstance(record, BalanceSeries)
        return pgettext("nomination", "Balance") if is_balance else record.type

    def cells(self, row: Series) -> SafeString:
        """A template would take too long over a page's thousands of cells."""
        href, final_kw, write = escape(self._url(row)), row.final_kw.tolist(), self._write
        cells = {column: write(final_kw[column]) for column in self._columns}
        unmarked = set(cells)
        for cause, flags in self._marks(row).items():
            marked = unmarked.intersection(np.flatnonzero(flags).tolist())
            unmarked -= marked
            opening = f'<a class="{cause.value}" href="{href}&amp;period='
            sign, label = SIGNS[cause], self._labels[cause]
            for column in marked:
                value = cells[column]
                cells[column] = (
                    f'{opening}{column + 1}" {OPENS_DETAIL} '
                    f'aria-label="{value}, {label}">{sign} {value}</a>'
                )
        return SafeString("".join([f'<td class="number">{cell}</td>' for cell in cells.values()]))

    @cached_property
    def _columns(self) -> list[int]:
        return [period - 1 for period, _label, _basis in self.periods]

    @cached_property
    def _write(self) -> Callable[[int], str]:
        write = megawatt_writer()
        return cache(lambda power_kw: "" if power_kw == EMPTY else write(power_kw))

    @cached_property
    def _labels(self) -> dict[Cause, str]:
        return {cause: escape(str(cause.label)) for cause in SIGNS}

    def _marks(self, row: Series) -> dict[Cause, Flags]:
        if isinstance(row, BalanceSeries):
            return {Cause.BALANCE: row.changed}
        return {cause: self._flags[cause][row.index] for cause in SIGNS if cause in self._flags}

    @cached_property
    def _flags(self) -> dict[Cause, Flags]:
        changed = {Cause(reason.value): flags for reason, flags in self.day.changed_by.items()}
        return changed | {Cause.NOT_NOMINATED: not_nominated(self.day)}

    def _url(self, row: Series) -> str:
        kept = [(k, str(v)) for k, v in self.request.GET.items() if k not in ("unit", "period")]
        return f"{self.request.path}?{urlencode([*kept, ('unit', row.key)])}"

    def series(self, record: Series) -> list[int]:
        return record.final_kw.tolist()

    def sheet(self) -> Sheet:
        """The filtered rows, in the form and the order of `congrua check_nominations`."""
        lines = csv.reader(outcome_csv(_only(self.day, list(self.data))).decode().splitlines())
        header, figure = next(lines), cache(Decimal)
        return header, (
            (*place, int(period), origin, figure(start_mw), figure(final_mw), reasons)
            for *place, period, origin, start_mw, final_mw, reasons in lines
        )


def _only(day: DayOutcome, rows: Sequence[Series]) -> DayOutcome:
    units = np.zeros((len(day.units), 1), dtype=np.bool_)
    groups = np.zeros((len(day.outcome.groups), 1), dtype=np.bool_)
    for row in rows:
        (groups if isinstance(row, BalanceSeries) else units)[row.index] = True
    outcome = replace(day.outcome, balance_kw=day.outcome.balance_kw * groups)
    return replace(day, checked=day.checked & units, outcome=outcome)
