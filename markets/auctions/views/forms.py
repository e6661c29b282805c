"""The forms of the auctions' pages. The services judge the values; these only read them."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.changes import LimitChange, OfferChange
from markets.auctions.rules.offers import OFFER_PRICE_DECIMALS
from markets.auctions.views.offer_tables import SIDES
from markets.common.faults import Fault
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH
from markets.common.portal.numbers import NumberField, WholeNumberField, read_number
from markets.common.portal.pickers import CodePicker
from markets.common.quantities import MAX_KW, MW_DECIMALS, PRICE_DECIMALS, to_mw
from markets.common.tables import Records

MOST_PERIODS = 100


def _period(label: Any, **options: Any) -> WholeNumberField:
    return WholeNumberField(label=label, min_value=1, max_value=MOST_PERIODS, **options)


def _megawatts(label: Any, **options: Any) -> NumberField:
    return NumberField(
        label=label, min_value=0, max_value=to_mw(MAX_KW), decimal_places=MW_DECIMALS, **options
    )


def _price(label: Any, **options: Any) -> NumberField:
    return NumberField(label=label, max_digits=9, decimal_places=OFFER_PRICE_DECIMALS, **options)


def _scaled(value: Decimal | None, decimals: int) -> int | None:
    return None if value is None else int(value.scaleb(decimals))


def offer_choices(form: forms.BaseForm, **values: Iterable[object]) -> None:
    for name, each in values.items():
        form.fields[name].choices = [(value, value) for value in each]  # type: ignore[attr-defined]


class BlockForm(forms.Form):
    portfolio = forms.ChoiceField(label=_("Portfolio"))
    offer = forms.CharField(
        label=_("Code"), max_length=CODE_LENGTH, help_text=_("Replaces the block of this code.")
    )
    side = forms.ChoiceField(label=_("Side"), choices=SIDES)
    minutes = forms.TypedChoiceField(label=_("Minutes"), coerce=int)
    period = _period(_("First period"))
    last_period = _period(_("Last period"))
    quantity_mw = forms.CharField(
        label=_("Quantity, MW"),
        max_length=20 * MOST_PERIODS,
        help_text=_("One figure for all periods, or one for each, with spaces between them."),
    )
    price = _price(_("Price, €/MWh"))
    min_ratio = NumberField(
        label=_("Minimum ratio"),
        min_value=0,
        max_value=1,
        decimal_places=RATIO_DECIMALS,
        initial=1,
        help_text=_("1 is all or nothing."),
    )

    def clean_quantity_mw(self) -> list[str]:
        return [f"{read_number(text):f}" for text in self.cleaned_data["quantity_mw"].split()]

    def clean(self) -> None:
        if self.errors:
            return
        count = len(self._periods)
        if not count:
            self.add_error("last_period", gettext("It can't come before the first."))
        elif len(self.cleaned_data["quantity_mw"]) not in (1, count):
            message = gettext("Give one figure, or one for each of the %(count)s periods.")
            self.add_error("quantity_mw", message % {"count": count})

    def table(self) -> Records:
        data = self.cleaned_data
        shared = {name: str(data[name]) for name in self.fields if name != "last_period"}
        quantities = data["quantity_mw"] * len(self._periods)
        rows = zip(self._periods, quantities, strict=False)
        return Records([shared | {"period": period, "quantity_mw": mw} for period, mw in rows])

    def add_faults(self, faults: Sequence[Fault]) -> None:
        """Each once, though every period of the block may have it."""
        for column, cause in dict.fromkeys((each.column, each.cause(gettext)) for each in faults):
            self.add_error(column if column in self.fields else None, cause)

    @property
    def _periods(self) -> range:
        return range(self.cleaned_data["period"], self.cleaned_data["last_period"] + 1)


class RevokeForm(forms.Form):
    """What it leaves empty means all."""

    portfolio = forms.CharField(max_length=PORTFOLIO_CODE_LENGTH)
    offer = forms.CharField(required=False, empty_value=None)
    side = forms.CharField(required=False, empty_value=None)
    minutes = forms.IntegerField(required=False, widget=forms.HiddenInput)
    period = forms.IntegerField(required=False, widget=forms.HiddenInput)


class OfferChangeForm(forms.Form):
    portfolio = CodePicker(label=_("Portfolio"), max_length=PORTFOLIO_CODE_LENGTH)
    offer = forms.CharField(label=_("Offer"), max_length=CODE_LENGTH)
    side = forms.ChoiceField(label=_("Side"), choices=SIDES)
    minutes = forms.TypedChoiceField(label=_("Minutes"), coerce=int)
    period = _period(_("Period"), required=False, help_text=_("Empty means all."))
    quantity_mw = _megawatts(_("New quantity, MW"), required=False)
    price = _price(_("New price, €/MWh"), required=False)

    def change(self) -> OfferChange:
        data = self.cleaned_data
        return OfferChange(
            **{name: data[name] for name in ("portfolio", "offer", "side", "minutes", "period")},
            quantity_kw=_scaled(data["quantity_mw"], MW_DECIMALS),
            price_micro_eur=_scaled(data["price"], PRICE_DECIMALS),
        )


class LimitChangeForm(forms.Form):
    from_zone = forms.ChoiceField(label=_("From zone"))
    to_zone = forms.ChoiceField(label=_("To zone"))
    limit_mw = _megawatts(_("New limit, MW"))
    first_quarter = _period(
        _("First quarter-hour"), required=False, help_text=_("Empty means all.")
    )
    last_quarter = _period(_("Last quarter-hour"), required=False)

    def change(self) -> LimitChange:
        data = dict(self.cleaned_data)
        return LimitChange(limit_kw=int(data.pop("limit_mw").scaleb(MW_DECIMALS)), **data)
