"""Moving a gate, with what depends on it in view."""

from datetime import date, datetime
from functools import cached_property
from typing import cast

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import Action, InstantField, VersionedAdmin
from markets.common.faults import Refused
from markets.common.portal.formats import instant_label
from markets.common.portal.forms import DayField
from markets.timetable.models import GateMove
from markets.timetable.queries import gates_on, neighbours_of
from markets.timetable.rules.gates import Gate
from markets.timetable.services.moves import make_move, preview_move
from markets.timetable.wording import gate_label


class GateAction(Action):
    page_template = "admin/timetable/move.html"
    field_order = ["day", "gate", "at"]

    day = DayField(label=_("Flow day"))
    gate = forms.CharField(label=_("Gate"), help_text=_("Such as MGP or nominations-41."))
    reason = forms.CharField(
        label=_("Reason"), max_length=200, help_text=_("Every operator is told, with this reason.")
    )
    take_along = forms.BooleanField(label=_("Take the gates in its way along"), required=False)

    def perform(self) -> str:
        given = self.cleaned_data
        move = make_move(self.actor, *self._asked(), given["reason"], given["take_along"])
        facts = {"gate": gate_label(move.shift.gate), "at": instant_label(move.shift.to)}
        done = gettext("%(gate)s now closes on %(at)s. Every operator is told.") % facts
        count = len(move.along)
        along = ngettext("%(count)s gate went along.", "%(count)s gates went along.", count)
        return f"{done} {along % {'count': count}}" if count else done

    @cached_property
    def chosen(self) -> Gate | None:
        try:
            day = self.fields["day"].clean(self["day"].value())
        except ValidationError:
            return None
        return next((gate for gate in gates_on(day) if gate.name == self["gate"].value()), None)

    def neighbours(self) -> list[tuple[str, list[tuple[str, Gate]]]]:
        """Under each heading the nearest gate of each kind, with its label."""
        if self.chosen is None:
            return []
        headings = gettext("It depends on"), gettext("These depend on it")
        return [
            (heading, [(gate_label(gate), gate) for gate in gates])
            for heading, gates in zip(headings, neighbours_of(self.chosen), strict=True)
            if gates
        ]

    def in_the_way(self) -> list[tuple[str, Gate, datetime]]:
        """After a refusal: the gates that could be taken along, and where to."""
        if not self.has_error("take_along"):
            return []
        try:
            move = preview_move(self.actor, *self._asked())
        except Refused:
            return []
        return [(gate_label(gate), gate, to) for gate, to in move.along]

    def _asked(self) -> tuple[date, str, datetime | None]:
        """As they were sent: a refusal takes its field out of `cleaned_data`."""
        day, gate, at = (
            self.fields[name].clean(self[name].data) if name in self.fields else None
            for name in ("day", "gate", "at")
        )
        return cast(date, day), cast(str, gate), at


class MoveGate(GateAction):
    slug, title = "move", _("Move a gate")
    explanation = _("Only a gate that is still to come moves, and never beyond its delivery.")

    at = InstantField(label=_("To"))


class UndoMove(GateAction):
    slug, title = "undo", _("Undo a move")
    explanation = _("The gate closes at its rulebook's time again, if that is still to come.")


@admin.register(GateMove)
class GateMoveAdmin(VersionedAdmin):
    list_display = ("gate", "day", "at", "reason")
    staff_actions = (MoveGate, UndoMove)
