"""The board, with the sandbox clock."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.admin import (
    Action,
    InstantField,
    LedgerAdmin,
    RowAction,
    admin_actor,
    display,
)
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.models import ArchivedMonth
from markets.common.portal.formats import day_label, instant_label
from markets.common.portal.forms import DayField
from markets.common.wiring import wiring
from markets.timetable.admin import board
from markets.timetable.admin.moves import GateMoveAdmin, MoveGate
from markets.timetable.jobs import job_label
from markets.timetable.models import UNFINISHED, Run
from markets.timetable.queries import gates_on, runs_of
from markets.timetable.services.runs import rerun
from markets.timetable.services.sandbox import advance_clock
from markets.timetable.wording import summary_label

__all__ = ["AdvanceClock", "DayForm", "GateMoveAdmin", "MoveGate", "Rerun", "RunAdmin"]

ANNOUNCE = "admin:common_notice_announce"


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
        amendments = wiring().amended_results(day, day)
        lines = list(board.lines(gates_on(day), runs.filter(day=day), now, amendments))
        return self.page(
            request,
            "admin/timetable/board.html",
            title=gettext("Board of gates and runs"),
            subtitle=day_label(day),
            buttons=[*self.buttons(), (reverse(ANNOUNCE), _("Send a notice to the market"))],
            day=day,
            day_errors=form.errors.get("day"),
            day_before=day - ONE_DAY,
            day_after=day + ONE_DAY,
            archived=ArchivedMonth.objects.filter(month=day.replace(day=1)).first(),
            is_catching_up=clock.is_catching_up(),
            failed=runs.filter(UNFINISHED, state=Run.State.FAILED),
            lines=lines,
            shown=lines if "all" in request.GET else board.folded(lines),
            is_unfolded="all" in request.GET,
        )

    @admin.display(description=_("state"))
    def state_badge(self, run: Run) -> str:
        return board.state_badge(run)

    @admin.display(description=_("duration"))
    def duration(self, run: Run) -> str:
        return board.duration_label(run)
