from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.admin import Action, ImportExportMixin, LedgerAdmin, ReasonAction, RowAction
from markets.common.admin.actions import raise_on_fields
from markets.common.admin.display import badge
from markets.registry.models import Delegation, Operator
from markets.registry.resources import OperatorResource
from markets.registry.services import operators


class OperatorForm(Action):
    name = forms.CharField(label=_("Name"))
    is_brp = forms.BooleanField(label="BRP", required=False)
    is_bsp = forms.BooleanField(label="BSP", required=False)
    is_public_administration = forms.BooleanField(label=_("Public administration"), required=False)
    is_terna = forms.BooleanField(
        label="Terna", required=False, help_text=_("Its users send registry data and margins.")
    )


class AddOperator(OperatorForm):
    slug, title = "new", _("Add an operator")
    field_order = ["operator"]

    operator = forms.CharField(label=_("Code"))

    def clean_operator(self) -> str:
        """The service checks again, under its lock."""
        code = self.cleaned_data["operator"]
        if Operator.objects.filter(code=code).exists():
            raise forms.ValidationError(gettext("An operator has that code already."))
        return code

    def perform(self) -> str:
        raise_on_fields(operators.import_operators(self.actor, self.as_table_row(), only_new=True))
        message = gettext("The operator %(operator)s is added. Add its first manager under Users.")
        return message % self.cleaned_data


class ChangeOperator(OperatorForm, RowAction):
    slug, title = "amend", _("Change")
    explanation = _(
        "It holds at once. An operator keeps a role while a unit names it in that role."
    )

    def first_values(self) -> dict[str, Any]:
        return {name: getattr(self.row, name) for name in self.fields}

    def perform(self) -> None:
        row = self.as_table_row(operator=self.row.code)
        raise_on_fields(operators.import_operators(self.actor, row))


class Suspend(ReasonAction):
    slug, title = "suspend", _("Suspend")
    explanation = _("The operator is told the reason. It may still nominate what it has sold.")

    @classmethod
    def is_offered(cls, row: Operator) -> bool:
        return not row.is_suspended

    def perform(self) -> str:
        operators.suspend(self.actor, self.row, **self.cleaned_data)
        message = gettext(
            "%(operator)s is suspended from now, and is told why. Its open offers, orders and "
            "requests are revoked."
        )
        return message % {"operator": self.row}


class Reinstate(ReasonAction):
    slug, title = "reinstate", _("Reinstate")
    explanation = _("The operator may offer again. What its suspension revoked stays revoked.")

    @classmethod
    def is_offered(cls, row: Operator) -> bool:
        return row.is_suspended

    def perform(self) -> str:
        operators.reinstate(self.actor, self.row, **self.cleaned_data)
        message = gettext("%(operator)s is reinstated from now, and may offer again.")
        return message % {"operator": self.row}


@admin.register(Operator)
class OperatorAdmin(ImportExportMixin, LedgerAdmin):
    list_display = ("code", "name", "is_brp", "is_bsp", "is_public_administration", "state")
    list_filter = ("is_suspended", "is_brp", "is_bsp")
    search_fields = ("code", "name")
    detail_fields = ("is_terna",)
    staff_actions = (AddOperator, ChangeOperator, Suspend, Reinstate)
    resource_classes = [OperatorResource]

    @admin.display(description=_("state"), ordering="is_suspended")
    def state(self, operator: Operator) -> str:
        return badge(_("Suspended"), "bad") if operator.is_suspended else badge(_("Active"), "good")


@admin.register(Delegation)
class DelegationAdmin(LedgerAdmin):
    list_display = ("portfolio", "brp", "delegate", "first_day", "last_day", "state", "ended_from")
    list_filter = ("state",)
    search_fields = ("portfolio", "brp__code", "delegate__code")
    detail_fields = ("requested_at", "accepted_at", "ended_at")
