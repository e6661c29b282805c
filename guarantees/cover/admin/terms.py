from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from guarantees.cover.admin.parts import OperatorAction
from guarantees.cover.forms import PercentField, TermsForm
from guarantees.cover.models import Terms, VatCode
from guarantees.cover.services import terms
from markets.common.admin import Action, LedgerAdmin, RowAction


class RegisterIban(OperatorAction):
    slug, title = "iban", _("Register an IBAN")
    explanation = _("Deposits are confirmed only if they come from it.")

    iban = forms.CharField(label="IBAN", max_length=50)

    def perform(self) -> None:
        terms.register_iban(self.actor, **self.cleaned_data)


class SetVatCodes(OperatorAction):
    slug, title = "vat", _("Set VAT codes")
    explanation = _("They apply to every unpaid week. A side without one bears the ordinary rate.")

    purchase_vat = forms.ModelChoiceField(
        VatCode.objects.all(), label=_("VAT on purchases"), required=False
    )
    sale_vat = forms.ModelChoiceField(
        VatCode.objects.all(), label=_("VAT on sales"), required=False
    )

    def perform(self) -> None:
        terms.set_vat_codes(self.actor, **self.cleaned_data)


class ChangeTerms(RowAction, TermsForm):
    slug, title = "amend", _("Change the shares")

    def first_values(self) -> dict[str, Any]:
        return {name: getattr(self.row, name) for name in self.fields}

    def perform(self) -> None:
        terms.change_terms(self.actor, self.row.operator_id, **self.cleaned_data)


@admin.register(Terms)
class TermsAdmin(LedgerAdmin):
    list_display = (
        "operator",
        "pce_percent",
        "markets_percent",
        "purchase_vat",
        "sale_vat",
        "iban",
    )
    search_fields = ("operator__code", "iban")
    detail_fields = ("warning_percent", "warning_days")
    staff_actions = (RegisterIban, SetVatCodes, ChangeTerms)


class AddVatCode(Action):
    slug, title = "new", _("Add a VAT code")

    code = forms.CharField(label=_("Code"))
    description = forms.CharField(label=_("Description"))
    rate_percent = PercentField(label=_("Rate (%)"))

    def perform(self) -> None:
        terms.add_vat_code(self.actor, **self.cleaned_data)


@admin.register(VatCode)
class VatCodeAdmin(LedgerAdmin):
    list_display = ("code", "description", "rate_percent")
    staff_actions = (AddVatCode,)
