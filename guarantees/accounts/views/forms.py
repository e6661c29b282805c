"""The forms of a request and of its confirmation."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.rules.accounts import SHARE_DECIMALS, WHOLE_SHARE
from guarantees.accounts.rules.profiles import Profile
from guarantees.accounts.services.validity import Terms
from guarantees.accounts.wording import ACCOUNTS, DIRECTIONS, PROFILES
from markets.common.models import CODE_LENGTH
from markets.common.portal.forms import DayField
from markets.common.portal.numbers import NumberField
from markets.common.portal.pickers import CodePicker
from markets.common.portal.questions import open_to_questions
from markets.common.quantities import MAX_KW, MW_DECIMALS, to_mw
from markets.common.tables import Upload


class ShareField(NumberField):
    """Typed in percent, and read as a part of `WHOLE_SHARE`."""

    def __init__(self, **kwargs: Any) -> None:
        places = SHARE_DECIMALS - 2
        least = Decimal(1).scaleb(-places)
        super().__init__(min_value=least, max_value=100, decimal_places=places, **kwargs)

    def clean(self, value: Any) -> Any:
        percent = super().clean(value)
        return None if percent is None else int(percent * WHOLE_SHARE / 100)


class AccountsForm(forms.Form):
    account = forms.ChoiceField(label=_("Your account"), choices=ACCOUNTS)
    second_account = forms.ChoiceField(
        label=_("Second account"), choices={"": _("None"), **ACCOUNTS}, required=False
    )
    second_share = ShareField(label=_("Second account's share, %"), required=False)

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        if given["second_account"] == given["account"]:
            self.add_error("second_account", gettext("Choose two different accounts."))
        elif bool(given["second_account"]) != bool(given["second_share"]):
            self.add_error("second_share", gettext("A second account and its share go together."))

    def accounts(self) -> dict[str, int]:
        given = self.cleaned_data
        second = given["second_share"] or 0
        shares = {given["account"]: WHOLE_SHARE - second, given["second_account"]: second}
        return {account: share for account, share in shares.items() if share}


class RequestForm(AccountsForm):
    counterparty = CodePicker(
        label=_("Counterparty"), max_length=CODE_LENGTH, help_text=_("Search by code or name.")
    )
    matching_code = forms.CharField(
        label=_("Matching code"),
        max_length=CODE_LENGTH,
        help_text=_("The name by which you both know the contract."),
    )
    side = forms.ChoiceField(label=_("Your side"), choices=DIRECTIONS)
    profile = forms.ChoiceField(label=_("Profile"), choices=PROFILES)
    quantity_mw = NumberField(
        label=_("Quantity, MW"),
        required=False,
        min_value=to_mw(1),
        max_value=to_mw(MAX_KW),
        decimal_places=MW_DECIMALS,
    )
    first_day = DayField(label=_("First flow day"))
    last_day = DayField(label=_("Last flow day"))
    curve = forms.CharField(
        label=_("Free curve"),
        required=False,
        strip=False,
        help_text=_("Paste the columns day, hour and quantity_mw, with their header."),
        widget=forms.Textarea({"rows": 2, "spellcheck": "false", "wrap": "off"}),
    )

    field_order = [
        *("counterparty", "matching_code", "side", "first_day", "last_day"),
        *("profile", "quantity_mw", "account", "second_account", "second_share", "curve"),
    ]

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        if given.get("profile") != Profile.CURVE and given.get("curve", "").strip():
            self.add_error("curve", gettext("A pasted curve needs the profile “Free curve”."))

    def pasted_curve(self) -> Upload:
        return open_to_questions(Upload("", self.cleaned_data["curve"].encode()), self.data)

    def terms(self) -> Terms:
        given = self.cleaned_data
        named = ("counterparty", "matching_code", "side", "profile", "first_day", "last_day")
        return Terms(
            accounts=self.accounts(),
            quantity_kw=given["quantity_mw"] and int(given["quantity_mw"].scaleb(MW_DECIMALS)),
            curve=self.pasted_curve() if given["curve"].strip() else None,
            **{name: given[name] for name in named},
        )
