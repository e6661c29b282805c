from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.admin import Action, RowAction, VersionedAdmin, display
from markets.common.portal.forms import DayField
from markets.timetable.admin.drafting import Draft, Edit
from markets.timetable.forms import differences, in_words
from markets.timetable.models import Rulebook, built_in_rulebooks
from markets.timetable.queries import unscheduled_newest
from markets.timetable.rules.rulebooks import BUILT_IN
from markets.timetable.services.schedule import schedule_rulebook, withdraw_rulebook

CHANGES_NAMED = 3


class Schedule(Action):
    """Takes the changes as JSON, for scripts that post here. People get `Draft`."""

    slug, title = "schedule", _("Schedule a rulebook")
    explanation = _("It holds until the next one. A market day that has begun keeps its rulebook.")

    name = forms.SlugField(label=_("Name"), max_length=50)
    first_day = DayField(label=_("From flow day"))
    base = forms.ChoiceField(label=_("Based on"), choices=built_in_rulebooks, initial="tide")
    overrides = forms.JSONField(
        label=_("Changed parameters"),
        required=False,
        help_text=_('JSON, such as {"nominations": {"gate_lead_minutes": 30}}.'),
    )

    @classmethod
    def is_offered(cls, row: Any) -> bool:
        return False

    def perform(self) -> None:
        schedule_rulebook(self.actor, **self.cleaned_data)


class Withdraw(RowAction):
    slug, title = "withdraw", _("Withdraw")
    explanation = _("The rulebook before it then holds on its days.")

    @classmethod
    def is_offered(cls, row: Rulebook) -> bool:
        return row.superseded_at is None and row.first_day > clock.today()

    def perform(self) -> None:
        withdraw_rulebook(self.actor, self.row)


@admin.register(Rulebook)
class RulebookAdmin(VersionedAdmin):
    list_display = ("name", "first_day", "base", "changes")
    detail_fields = ("parameters",)
    staff_actions = (Draft, Edit, Schedule, Withdraw)

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        buttons = super().buttons(row)
        if row is None and (name := unscheduled_newest()):
            label = gettext("New: schedule %(name)s") % {"name": name}
            buttons.insert(0, (f"{self.url('draft')}?start={name}", label))
        return buttons

    @admin.display(description=_("changed parameters"))
    def changes(self, rulebook: Rulebook) -> str:
        """From the built-in rulebook, as this release has it."""
        found = differences(BUILT_IN.get(rulebook.base), rulebook.rules)
        named = [f"{each.label}: {each.after}" for each in found[:CHANGES_NAMED]]
        if more := len(found) - len(named):
            named.append(f"+{more}")
        return " · ".join(named) or "—"

    @admin.display(description=_("parameters"))
    def parameters(self, rulebook: Rulebook) -> str:
        header = gettext("Parameter or gate"), gettext("Value")
        return display.figures_table(header, in_words(rulebook.rules).items())
