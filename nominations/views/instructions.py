"""Standing instructions: the whole desk reads them, and its managers set and end them."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.actors import require_manager
from markets.common.portal import columns
from markets.common.portal.forms import faults_on
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView
from nominations.forms import InstructionForm
from nominations.models import InstructionReport
from nominations.queries.instructions import instructions_of, reports_of
from nominations.services.instructions import end_instruction, set_instruction

Outcome = InstructionReport.Outcome
TONES = dict.fromkeys(Outcome.values, "warn") | {
    Outcome.CURED.value: "good",
    Outcome.NOT_CURED.value: "bad",
    Outcome.SKIPPED.value: "bad",
}


class Periods(columns.Column):
    def render(self, value: list[int]) -> str:
        return str(value[0]) if len(value) == 1 else f"{value[0]}–{value[-1]}"

    def exported(self, value: list[int]) -> str:
        return " ".join(map(str, value))


class ReportTable(PortalTable):
    title = _("What they did")
    file_name = "instruction-reports"
    when_empty = _("No instruction has had anything to do.")

    at = columns.Instant(_("Time"))
    instruction = columns.Number(_("Instruction"), accessor="instruction_id")
    zone = columns.Choice(_("Zone"), accessor="instruction__zone_id")
    day = columns.Day(_("Flow day"))
    periods = Periods(_("Periods"), orderable=False)
    outcome = columns.Choice(_("Outcome"), Outcome.choices, TONES)
    found_mw = columns.Megawatts(_("Largest"), accessor="found_kw")
    left_mw = columns.Megawatts(_("Left afterwards"), accessor="left_kw")
    sent = columns.Fragment(_("Acknowledgement"), "nominations/instruction_sent.html")


class Instructions(PortalView):
    template_name = "nominations/instructions.html"

    def page(self) -> dict[str, Any]:
        return {
            "instructions": instructions_of(self.actor).filter(ended_at=None),
            "table": ReportTable(reports_of(self.actor), self.request),
            "form": InstructionForm(),
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        require_manager(self.actor)
        form = InstructionForm(request.POST)
        if form.is_valid():
            with faults_on(form):
                set_instruction(self.actor, **form.terms())
                messages.success(request, gettext("The instruction holds from the next gate."))
                return redirect(request.path)
        return self.show(form=form)


class EndInstruction(ActionView):
    returns_to = "nominations:instructions"

    def act(self) -> str:
        instruction = get_object_or_404(instructions_of(self.actor), pk=self.kwargs["pk"])
        end_instruction(self.actor, instruction)
        return gettext("The instruction has ended.")
