from typing import Any
from urllib.parse import urlencode

import numpy as np
from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Role
from markets.common.admin import (
    Action,
    ExportMixin,
    LedgerAdmin,
    ReasonAction,
    VersionedAdmin,
    admin_actor,
    display,
)
from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.portal.formats import figure, megawatts
from markets.common.quantities import Flags
from markets.registry.models import User
from markets.timetable.wording import summary_label
from nominations.admin.lookup import lookup_context
from nominations.forms import InstructionForm
from nominations.models import (
    CheckResult,
    CongruityCheck,
    FindingNote,
    GroupPlane,
    InstructionReport,
    Nomination,
    Plane,
    ScheduleRevision,
    StandingInstruction,
)
from nominations.resources import NominationResource
from nominations.services.instructions import end_instruction, set_instruction
from nominations.services.submit import MARKET_NOMINATION_TABLE

CHANGES_SHOWN = 1000


@admin.register(Nomination)
class NominationAdmin(ExportMixin, VersionedAdmin):
    list_display = ("unit", "day", "nominator", "received_at", "submission")
    ordering = ("-day", "unit_id", "id")
    date_hierarchy = "day"
    search_fields = ("unit__code", "nominator__code")
    detail_fields = ("periods",)
    resource_classes = [NominationResource]
    sandbox_table = MARKET_NOMINATION_TABLE

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.lookup_view)
        return [path("lookup/", view, name=self.url_name("lookup")), *super().get_urls()]

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        query = f"?{urlencode({'unit': row.unit_id, 'day': row.day})}" if row else ""
        return [(self.url("lookup") + query, _("Look a unit up")), *super().buttons(row)]

    def lookup_view(self, request: HttpRequest) -> HttpResponse:
        context = lookup_context(admin_actor(request), request.GET)
        title = gettext("Look a unit up")
        return self.page(request, "admin/nominations/lookup.html", title=title, **context)

    @admin.display(description=_("periods"))
    def periods(self, nomination: Nomination) -> str:
        series_kw = nomination.quantity_kw.tolist()
        minutes = QUARTER_MINUTES * period_count(nomination.day) // len(series_kw)
        columns = {gettext("Nomination, MW"): map(megawatts, series_kw)}
        return display.series_table(nomination.day, minutes, columns)


@admin.register(FindingNote)
class FindingNoteAdmin(LedgerAdmin):
    list_display = ("written_at", "operator", "username", "day", "finding", "mark", "text")
    ordering = ("-id",)
    date_hierarchy = "day"
    search_fields = ("operator__code", "username", "finding", "text")
    detail_fields = ("door",)


@admin.register(ScheduleRevision)
class ScheduleRevisionAdmin(LedgerAdmin):
    list_display = ("operator", "day", "document", "revision", "sender_eic", "submission")
    ordering = ("-id",)
    date_hierarchy = "day"
    search_fields = ("operator__code", "document", "sender_eic")


def span(periods: list[int]) -> str:
    return str(periods[0]) if len(periods) == 1 else f"{periods[0]}–{periods[-1]}"


@admin.register(CongruityCheck)
class CheckAdmin(LedgerAdmin):
    list_display = ("at", "day", "is_final", display.column("periods", _("periods"), span), "found")
    list_filter = ("is_final",)
    list_select_related = ("run",)
    ordering = ("-at", "-id")
    date_hierarchy = "day"
    detail_fields = ("run", "corrects", "reason", "positions_at", "changes")

    @admin.display(description=_("results"))
    def found(self, check: CongruityCheck) -> str:
        url = reverse("admin:nominations_checkresult_changelist")
        summary = gettext("Corrected") if check.corrects_id else summary_label(check.run.summary)
        return format_html('<a href="{}?congruity_check={}">{}</a>', url, check.pk, summary)


def is_changed(result: CheckResult) -> Flags:
    return result.unit_values[Plane.START] != result.unit_values[Plane.FINAL]


@admin.register(CheckResult)
class CheckResultAdmin(LedgerAdmin):
    list_display = ("brp", "zone", "congruity_check", "changed_count")
    list_filter = ("zone",)
    list_select_related = ("congruity_check__run",)
    ordering = ("-congruity_check_id", "brp_id", "zone_id")
    search_fields = ("brp__code",)
    show_full_result_count = False
    detail_fields = ("changes", "balances")

    @admin.display(description=_("values changed"))
    def changed_count(self, result: CheckResult) -> str:
        return display.number(figure(int(is_changed(result).sum())))

    @admin.display(description=_("changes, the first thousand"))
    def changes(self, result: CheckResult) -> str:
        planes = {
            Plane.POSITION: gettext("Position, MW"),
            Plane.MIN: gettext("Min, MW"),
            Plane.MAX: gettext("Max, MW"),
            Plane.START: gettext("Start, MW"),
            Plane.FINAL: gettext("Final, MW"),
        }
        cells = np.argwhere(is_changed(result))[:CHANGES_SHOWN]
        return _table(result, result.units, result.unit_values, planes, cells)

    @admin.display(description=_("balances"))
    def balances(self, result: CheckResult) -> str:
        planes = {
            GroupPlane.NET_SALE: gettext("Net sale, MW"),
            GroupPlane.BALANCE: gettext("Balance, MW"),
        }
        cells = np.argwhere(result.group_values[GroupPlane.BALANCE])
        return _table(result, result.balance_units, result.group_values, planes, cells)


def _table(
    result: CheckResult, codes: list[str], values_kw: Any, planes: dict[Any, str], cells: Any
) -> str:
    periods = result.congruity_check.periods
    rows = [
        (codes[row], periods[at], *(megawatts(values_kw[plane, row, at]) for plane in planes))
        for row, at in cells
    ]
    header = [gettext("Unit"), gettext("Period"), *planes.values()]
    return display.figures_table(header, rows) if rows else "—"


class SetInstruction(InstructionForm, Action):
    slug, title = "new", _("Set an instruction")
    explanation = _("For a manager who asks for it. It will act in that manager's name.")
    field_order = ["manager"]

    manager = forms.ModelChoiceField(
        User.objects.filter(is_active=True, role=Role.MANAGER)
        .exclude(operator=None)
        .order_by("username"),
        label=_("Manager"),
    )

    def perform(self) -> None:
        set_instruction(self.actor, **self.terms(), manager=self.cleaned_data["manager"])


class EndInstruction(ReasonAction):
    slug, title = "end", _("End the instruction")
    explanation = _("The operator is told, with your reason.")

    @classmethod
    def is_offered(cls, row: StandingInstruction) -> bool:
        return row.ended_at is None

    def perform(self) -> None:
        end_instruction(self.actor, self.row, **self.cleaned_data)


@admin.register(StandingInstruction)
class StandingInstructionAdmin(LedgerAdmin):
    list_display = (
        *("id", "operator", "zone", "action", "minutes_before"),
        display.megawatt_column("above_kw", _("If a finding is above, MW")),
        display.megawatt_column("limit_kw", _("Limit per unit, MW")),
        *("set_by", "ended_at"),
    )
    list_filter = ("action", "zone")
    ordering = ("-id",)
    search_fields = ("operator__code", "set_by__username")
    detail_fields = ("set_at",)
    staff_actions = (SetInstruction, EndInstruction)


@admin.register(InstructionReport)
class InstructionReportAdmin(LedgerAdmin):
    list_display = (
        *("at", "instruction", "day"),
        display.column("periods", _("periods"), span),
        *("outcome", "submission"),
    )
    list_filter = ("outcome",)
    ordering = ("-id",)
    search_fields = ("instruction__operator__code",)
    detail_fields = (
        display.megawatt_column("found_kw", _("Largest")),
        display.megawatt_column("left_kw", _("Left afterwards")),
    )
