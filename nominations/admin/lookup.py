"""All that staff need to answer a complaint about one unit on one flow day."""

from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.actors import Actor
from markets.common.portal.forms import DayField, faults_on
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day
from nominations.queries.findings import Finding, findings_in
from nominations.queries.forecast import forecast
from nominations.queries.history import CellEdit, Edit, cell_edits, unit_history, unit_seen_by
from nominations.queries.notes import annotated
from nominations.queries.results import stored_outcome
from nominations.queries.series import unit_series


class LookupForm(forms.Form):
    unit = forms.CharField(label=_("Unit"))
    day = DayField(label=_("Flow day"), initial=clock.today, required=False)


def lookup_context(actor: Actor, query: QueryDict) -> dict[str, Any]:
    form = LookupForm({"day": clock.today(), **query.dict()} if "unit" in query else None)
    if form.is_valid():
        code, day = form.cleaned_data["unit"], form.cleaned_data["day"] or clock.today()
        with faults_on(form):
            if unit := unit_seen_by(actor, day, code) or unit_seen_by(actor, day, code.upper()):
                return {"form": form, **_record(actor, day, unit)}
            form.add_error("unit", gettext("No such unit is registered on that day."))
    return {"form": form}


def _record(actor: Actor, day: date, unit: UnitOnDay) -> dict[str, Any]:
    """Open periods are as the check would leave them now, and closed ones as it did."""
    now = clock.now()
    coming = forecast(actor, market_day(day), now, unit.brp)
    stored = stored_outcome(actor, day, unit.brp)
    findings = [*findings_in(coming, now), *findings_in(stored, now, is_open=False)]
    explained = [
        (change.period, outcome.labels[change.period - 1], outcome.basis[change.period - 1], change)
        for outcome in (stored, coming)
        for series in unit_series(outcome)
        if series.unit == unit.code
        for change in series.changes
        if outcome is coming or not coming.basis[change.period - 1]
    ]
    return {
        "unit": unit,
        "day": day,
        "findings": annotated(actor, [each for each in findings if _bears_on(each, unit)]),
        "explained": explained,
        "history": [(edit, _runs(edit)) for edit in unit_history(actor, day, unit)],
    }


def _bears_on(finding: Finding, unit: UnitOnDay) -> bool:
    """A group's finding may cut any of its units, whichever causes it."""
    if not finding.is_of_group:
        return finding.unit == unit.code
    outcome = finding.outcome
    return bool(outcome.outcome.group_of[outcome.row_of[unit.code]] == finding.problem.place)


def _runs(edit: Edit) -> list[tuple[CellEdit, CellEdit]]:
    """The first and last cell of each unbroken run of periods that changed alike."""
    runs = groupby(
        enumerate(cell_edits([edit])),
        lambda pair: (pair[1].period - pair[0], pair[1].before_kw, pair[1].after_kw),
    )
    cells = ([cell for _place, cell in run] for _alike, run in runs)
    return [(run[0], run[-1]) for run in cells]
