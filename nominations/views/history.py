"""A cell's history, and notes on findings."""

from typing import Any

from django import forms
from django.http import Http404
from django.utils.translation import gettext

from markets.common.actors import require_trader
from markets.common.calendar import period_labels
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.portal.views import ActionView, DayView
from markets.timetable.queries import market_day
from nominations.models import FindingNote
from nominations.queries.history import cell_edits, unit_history, unit_seen_by
from nominations.services.notes import add_note


class CellForm(forms.Form):
    unit = forms.CharField()
    period = forms.IntegerField(widget=forms.HiddenInput, min_value=1)


class CellHistory(DayView):
    """A fragment, for `?unit=` and `?period=`."""

    template_name = "nominations/cell_history.html"

    def page(self) -> dict[str, Any]:
        labels = period_labels(self.day, market_day(self.day).rules.nominations.minutes)
        form = CellForm(self.request.GET)
        if not form.is_valid() or (period := form.cleaned_data["period"]) > len(labels):
            raise Http404
        if not (unit := unit_seen_by(self.actor, self.day, form.cleaned_data["unit"])):
            raise Http404
        edits = cell_edits(unit_history(self.actor, self.day, unit), period)
        return {"unit": unit, "period": period, "label": labels[period - 1], "edits": edits}


class NoteForm(forms.Form):
    finding = forms.CharField()
    text = forms.CharField(required=False)
    mark = forms.ChoiceField(choices=FindingNote.Mark.choices, required=False)
    is_open = forms.BooleanField(required=False)
    energy_mwh = forms.DecimalField(widget=forms.HiddenInput, required=False)


class AddNote(ActionView):
    def authorise(self) -> None:
        require_trader(self.actor)

    def act(self) -> str:
        form = NoteForm(self.request.POST)
        if not form.is_valid():
            message = gettext_noop("The note can't be read. Load the page again.")
            raise Refused(Fault("invalid", message))
        note = add_note(self.actor, self.kwargs["day"], **form.cleaned_data)
        if note.mark == FindingNote.Mark.KNOWN:
            return gettext("The finding is marked as known, until it grows.")
        if note.mark:
            return gettext("The finding is no longer marked as known.")
        return gettext("The note is saved.")
