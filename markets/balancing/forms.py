"""What the portal and the admin both ask and say about commands."""

from collections.abc import Iterable

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.faults import Fault


class CommandOptions(forms.Form):
    correction = forms.BooleanField(
        label=_("Correction"),
        required=False,
        help_text=_("Needed for a day that is over. It changes the pay of that day."),
    )


def withdrawal_in_words(notes: Iterable[Fault]) -> str:
    return " ".join(
        [gettext("The command is withdrawn."), *(each.cause(gettext) for each in notes)]
    )
