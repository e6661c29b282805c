"""The board, with the sandbox clock and the moves of gates."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.admin import (
    Action,
    InstantField,
    LedgerAdmin,
    RowAction,
    VersionedAdmin,
    admin_actor,
    display,
)
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.portal.formats import day_label, instant_label
from markets.common.portal.forms import DayField
from markets.timetable.admin import board
from markets.timetable.jobs import job_label
from markets.timetable.models import GateMove, Run
from markets.timetable.queries import gates_on, runs_of
from markets.timetable.services.runs import rerun
from markets.timetable.services.sandbox import advance_clock
from markets.timetable.services.schedule import move_gate
from markets.timetable.wording import summary_label


class Rerun(RowAction):
    slug, title = "rerun", _("Run again")
    explanation = _("It reads its inputs as they stood at its gate.")

    @classmethod
    def is_offered(cls, row: Run) -> bool:
        return row.state == Run.State.FAILED

    def perform(self) -> None:
        rerun(self.actor, self.row)


class AdvanceClock(Action):
    slug, title = "clock", _("Move the clock")
    explanation = _(
        "Leave it empty to go to the next gate. The gates that it crosses run before new "
        "submissions are taken. The clock never goes back."
    )

    to = InstantField(label=_("To"), required=False)

    @classmethod
    def is_offered(cls, row: None) -> bool:
        return settings.CONGRUA_SANDBOX

    def perform(self) -> str:
        now = advance_clock(self.actor, **self.cleaned_data)
        return gettext("Market time is now %(now)s.") % {"now": instant_label(now)}


class DayForm(forms.Form):
    day = DayField(label=_("Flow day"), required=False)


@admin.register(Run)
class RunAdmin(LedgerAdmin):
    list_display = (display.column("job", _("job"), job_label), "day", "gate", "due_at")
    detail_fields = (
        "state_badge",
        "failures",
        "started_at",
        "duration",
        display.column("summary", _("summary"), summary_label),
        display.column("error", _("error"), display.preformatted),
    )
    staff_actions = (Rerun, AdvanceClock)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        runs, now, form = runs_of(admin_actor(request)), clock.now(), DayForm(request.GET)
        day = (form.is_valid() and form.cleaned_data["day"]) or flow_day(now)
        return self.page(
            request,
            "admin/timetable/board.html",
            title=gettext("Board of gates and runs"),
            subtitle=day_label(day),
            buttons=self.buttons(),
            day=day,
            day_errors=form.errors.get("day"),
            day_before=day - ONE_DAY,
            day_after=day + ONE_DAY,
            is_catching_up=clock.is_catching_up(),
            failed=runs.filter(state=Run.State.FAILED),
            lines=list(board.lines(gates_on(day), runs.filter(day=day), now)),
        )

    @admin.display(description=_("state"))
    def state_badge(self, run: Run) -> str:
        return board.state_badge(run)

    @admin.display(description=_("duration"))
    def duration(self, run: Run) -> str:
        return board.duration_label(run)


class MoveGate(Action):
    slug, title = "move", _("Move a gate")
    explanation = _("Only a gate that is still to come moves, and never beyond its delivery.")

    day = DayField(label=_("Flow day"))
    gate = forms.CharField(label=_("Gate"), help_text=_("Such as MGP or nominations-41."))
    at = InstantField(label=_("To"))
    reason = forms.CharField(label=_("Reason"), max_length=200)

    def perform(self) -> None:
        given = self.cleaned_data
        move_gate(self.actor, given["day"], given["gate"], given["at"], given["reason"])


@admin.register(GateMove)
class GateMoveAdmin(VersionedAdmin):
    list_display = ("gate", "day", "at", "reason")
    staff_actions = (MoveGate,)
