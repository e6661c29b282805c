import json

import msgspec
from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.admin import Action, RowAction, VersionedAdmin, display
from markets.common.portal.forms import DayField
from markets.timetable.models import Rulebook, built_in_rulebooks
from markets.timetable.services.schedule import schedule_rulebook, withdraw_rulebook


class Schedule(Action):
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
    list_display = (
        "name",
        "first_day",
        "base",
        display.column("overrides", _("changed parameters"), display.facts),
    )
    detail_fields = ("parameters",)
    staff_actions = (Schedule, Withdraw)

    @admin.display(description=_("parameters"))
    def parameters(self, rulebook: Rulebook) -> str:
        return display.preformatted(json.dumps(msgspec.to_builtins(rulebook.rules), indent=2))
