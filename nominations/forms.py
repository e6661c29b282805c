"""The terms of a standing instruction, as the portal and the admin ask for them."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.portal.numbers import NumberField, WholeNumberField
from markets.common.quantities import MAX_KW, MW_DECIMALS, to_mw
from markets.registry.models import Zone
from nominations.models import StandingInstruction
from nominations.services.instructions import MOST_MINUTES


def _megawatts(**options: Any) -> NumberField:
    return NumberField(min_value=0, max_value=to_mw(MAX_KW), decimal_places=MW_DECIMALS, **options)


class InstructionForm(forms.Form):
    zone = forms.ModelChoiceField(Zone.objects.all(), label=_("Zone"))
    action = forms.ChoiceField(label=_("Action"), choices=StandingInstruction.Action.choices)
    minutes_before = WholeNumberField(
        label=_("Minutes before each gate"), min_value=1, max_value=MOST_MINUTES, initial=10
    )
    above_mw = _megawatts(
        label=_("If a finding is above, MW"),
        initial=0,
        help_text=_("In the period that the gate closes."),
    )
    limit_mw = _megawatts(
        label=_("Limit per unit, MW"),
        required=False,
        help_text=_("Only for sending: how far it may move a unit's nomination."),
    )

    def terms(self) -> dict[str, Any]:
        """As `set_instruction` takes them."""
        given = self.cleaned_data
        return {
            "zone": given["zone"].code,
            "action": given["action"],
            "minutes_before": given["minutes_before"],
            "above_kw": int(given["above_mw"].scaleb(MW_DECIMALS)),
            "limit_kw": None if (mw := given["limit_mw"]) is None else int(mw.scaleb(MW_DECIMALS)),
        }
