"""The forms that the portal and the admin share."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from guarantees.cover.models import Guarantee, Share
from guarantees.cover.rules.weeks import VatSide
from markets.common.portal.forms import DayField
from markets.common.portal.numbers import NumberField, WholeNumberField


class EurosField(NumberField):
    def __init__(self, **kwargs: Any) -> None:
        defaults: dict[str, Any] = {"label": _("Amount (€)"), "min_value": Decimal("0.01")}
        super().__init__(max_digits=13, decimal_places=2, **defaults | kwargs)


class PercentField(NumberField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(min_value=0, max_value=100, decimal_places=2, **kwargs)


class DeclarationForm(forms.Form):
    kind = forms.ChoiceField(label=_("Kind"), choices=Guarantee.Kind.choices[::-1])
    amount_eur = EurosField()
    reference = forms.CharField(label=_("Bank and reference"), max_length=100, required=False)
    first_day = DayField(
        label=_("Valid from"), required=False, help_text=_("For a surety. Empty: at once.")
    )
    last_day = DayField(
        label=_("Valid until"), required=False, help_text=_("For a surety. Empty: no expiry.")
    )


class AmendmentForm(forms.Form):
    amount_eur = EurosField(label=_("New amount (€)"))
    last_day = DayField(label=_("Valid until"), required=False, help_text=_("Empty: no expiry."))


class WithdrawalForm(forms.Form):
    amount_eur = EurosField()


class TermsForm(forms.Form):
    pce_percent = PercentField(label=_("PCE share (%)"))
    markets_percent = PercentField(
        label=_("MGP/MI share (%)"), help_text=_("The rest goes to other markets.")
    )
    warning_percent = WholeNumberField(
        label=_("Warn below (% of the guarantee)"),
        min_value=0,
        max_value=100,
        help_text=_("0 turns the warning off."),
    )
    warning_days = WholeNumberField(
        label=_("Warn before an expiry (days)"),
        min_value=0,
        max_value=365,
        help_text=_("0 turns the warning off."),
    )


class WhatIfForm(forms.Form):
    share = forms.ChoiceField(label=_("Share"), choices=Share.choices)
    side = forms.ChoiceField(
        label=_("Side"), choices=[(VatSide.SALE, _("Sale")), (VatSide.PURCHASE, _("Purchase"))]
    )
    day = DayField(label=_("Flow day"))
    energy_mwh = NumberField(label=_("Energy (MWh)"), min_value=0, max_digits=10, decimal_places=3)
    price_eur = NumberField(
        label=_("Cost (€/MWh)"),
        min_value=0,
        max_digits=7,
        decimal_places=2,
        help_text=_("On the PCE, the estimated CCT. On MGP and MI, the price that you would pay."),
    )
    deposit_eur = EurosField(label=_("With a further deposit (€)"), min_value=0, required=False)

    def clean_deposit_eur(self) -> Decimal:
        return self.cleaned_data["deposit_eur"] or Decimal(0)


class ForecastForm(forms.Form):
    business = forms.TypedChoiceField(
        label=_("Project"),
        choices=[
            (False, _("Open commitments alone")),
            (True, _("Also the mean business of the last four weeks")),
        ],
        coerce=lambda chosen: chosen == "True",
    )
    price_change_percent = NumberField(
        label=_("Change in its prices (%)"),
        min_value=-100,
        max_value=1000,
        decimal_places=2,
        required=False,
    )

    def clean(self) -> None:
        if self.cleaned_data.get("price_change_percent") and not self.cleaned_data.get("business"):
            message = _("Commitments keep their prices. Project the mean business too.")
            self.add_error("price_change_percent", message)
