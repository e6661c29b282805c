from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.actors import Actor, require_staff
from markets.common.portal.formats import instant_label
from markets.common.portal.forms import faults_on
from markets.common.portal.spans import DaysView
from markets.common.portal.views import ActionView
from markets.timetable.queries import market_day
from markets.timetable.services.dispatch import run_due
from markets.timetable.services.sandbox import advance_clock
from markets.timetable.tables import GateRow, GateTable

# After this the ticks take over, and the header shows their progress.
CATCH_UP_FOR = timedelta(seconds=2)


class ClockForm(forms.Form):
    to = forms.DateTimeField(
        label=_("Move the clock to"),
        help_text=_("Italian time. The gates on the way run in order. There is no way back."),
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )


class Timetable(DaysView):
    outlives_archive = True
    title = _("Timetable")
    template_name = "timetable/day.html"

    def page(self) -> dict[str, Any]:
        timetable, now = market_day(self.day), clock.now()
        gates = sorted(timetable.gates.values(), key=lambda gate: gate.at)
        rows = [GateRow(gate, now, gate.moved_because) for gate in gates]
        moved = [row for row in rows if row.gate.moved_from]
        unused = [] if moved else ["moved_from", "moved_because"]
        return {
            "timetable": timetable,
            "moved": moved,
            "table": GateTable(rows, self.request, exclude=unused),
            "clock_form": ClockForm(initial={"to": now}),
        }

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_staff(self.actor)
        form = ClockForm(request.POST)
        if form.is_valid():
            with faults_on(form):
                messages.success(request, _move_clock(self.actor, form.cleaned_data["to"]))
                return redirect(request.get_full_path())
        return self.show(clock_form=form)


class NextGate(ActionView):
    def act(self) -> str:
        return _move_clock(self.actor)


def _move_clock(actor: Actor, to: datetime | None = None) -> str:
    moved_to = advance_clock(actor, to)
    run_due(for_at_most=CATCH_UP_FOR)
    return gettext("The market clock has moved to %(time)s.") % {"time": instant_label(moved_to)}
