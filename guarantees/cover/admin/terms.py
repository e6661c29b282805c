from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from guarantees.cover.admin.parts import OperatorAction, capacities_label
from guarantees.cover.forms import PercentField, TermsForm
from guarantees.cover.models import Terms, VatCode
from guarantees.cover.queries.capacity import terms_of
from guarantees.cover.services import terms
from markets.common.admin import Action, LedgerAdmin, RowAction

ORDINARY_RATE = "-"


def _terms(operator: str) -> Terms:
    return terms_of([operator])[operator]


class RegisterIban(OperatorAction):
    slug, title = "iban", _("Register an IBAN")
    explanation = _(
        "Deposits are confirmed only if they come from it. It replaces any earlier one."
    )

    iban = forms.CharField(label="IBAN", max_length=50)

    def perform(self) -> str:
        operator = self.cleaned_data["operator"]
        old = _terms(operator).iban
        terms.register_iban(self.actor, **self.cleaned_data)
        facts = {"operator": operator, "iban": _terms(operator).iban, "old": old}
        if old and old != facts["iban"]:
            return _("Deposits of %(operator)s must now come from %(iban)s, not %(old)s.") % facts
        return _("Deposits of %(operator)s must now come from %(iban)s.") % facts


def vat_choices() -> list[tuple[str, Any]]:
    codes = [(vat.code, str(vat)) for vat in VatCode.objects.all()]
    return [("", _("Leave as it is")), (ORDINARY_RATE, _("The ordinary rate")), *codes]


class VatForm(Action):
    explanation = _("They apply to every unpaid week. A side without one bears the ordinary rate.")

    purchase_vat = forms.ChoiceField(
        label=_("VAT on purchases"), choices=vat_choices, required=False
    )
    sale_vat = forms.ChoiceField(label=_("VAT on sales"), choices=vat_choices, required=False)

    def set_for(self, operator: str) -> str:
        sides = ("purchase_vat", "sale_vat")
        chosen = {
            side: VatCode.objects.filter(code=code).first()
            for side in sides
            if (code := self.cleaned_data[side])
        }
        terms.set_vat_codes(self.actor, operator, **chosen)
        stored = _terms(operator)
        rates = {side: getattr(stored, side) or _("The ordinary rate") for side in sides}
        message = _("VAT of %(operator)s. On purchases: %(purchase_vat)s. On sales: %(sale_vat)s.")
        return f"{message % {'operator': operator, **rates}} {capacities_label(operator)}"


class SetVatCodes(OperatorAction, VatForm):
    slug, title = "vat", _("Set VAT codes")

    def perform(self) -> str:
        return self.set_for(self.cleaned_data["operator"])


class ChangeVatCodes(RowAction, VatForm):
    slug, title = "vat-codes", _("Set VAT codes")

    def first_values(self) -> dict[str, Any]:
        return {side: getattr(self.row, f"{side}_id") or ORDINARY_RATE for side in self.fields}

    def perform(self) -> str:
        return self.set_for(self.row.operator_id)


class ChangeTerms(RowAction, TermsForm):
    slug, title = "amend", _("Change the shares")
    explanation = _("They hold at once. No capacity may be left negative.")

    def first_values(self) -> dict[str, Any]:
        return {name: getattr(self.row, name) for name in self.fields}

    def perform(self) -> str:
        terms.change_terms(self.actor, self.row.operator_id, **self.cleaned_data)
        return f"{self.summary()}. {capacities_label(self.row.operator_id)}"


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
    staff_actions = (RegisterIban, SetVatCodes, ChangeTerms, ChangeVatCodes)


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
