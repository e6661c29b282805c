from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.portal.numbers import NumberField, WholeNumberField
from markets.common.quantities import MAX_KW, MW_DECIMALS, PRICE_DECIMALS, to_decimal, to_mw
from markets.continuous import wording
from markets.continuous.rules.orders import MAX_PRICE_MICRO_EUR, Product
from markets.continuous.services.orders import BasketKind
from markets.continuous.services.validity import Ticket

BASKETS = {
    BasketKind.INDEPENDENT.value: _("Independent"),
    BasketKind.ALL_VALID.value: _("All valid or none"),
    BasketKind.LINKED.value: _("Linked: all FOK, all or none"),
}


class ScaledField(NumberField):
    """Shows and cleans to a scaled integer."""

    scale: int

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, int):
            value = f"{to_decimal(value, self.scale):.{self.decimal_places}f}"
        return super().prepare_value(value)

    def clean(self, value: Any) -> int | None:
        figure = super().clean(value)
        return None if figure is None else int(figure.scaleb(self.scale))


class LotsField(ScaledField):
    scale = MW_DECIMALS

    def __init__(self, **kwargs: Any) -> None:
        limits: dict[str, Any] = {"min_value": Decimal("0.1"), "max_value": to_mw(MAX_KW)}
        super().__init__(decimal_places=1, **limits | kwargs)


class PriceField(ScaledField):
    scale = PRICE_DECIMALS

    def __init__(self) -> None:
        most = MAX_PRICE_MICRO_EUR // 10**self.scale
        label = _("Price (€/MWh)")
        super().__init__(label=label, decimal_places=2, min_value=-most, max_value=most)


class TicketForm(forms.Form):
    portfolio = forms.CharField(widget=forms.HiddenInput)
    minutes = forms.IntegerField(widget=forms.HiddenInput)
    period = forms.IntegerField(min_value=1, max_value=100, widget=forms.HiddenInput)
    side = forms.ChoiceField(label=_("Side"), choices=wording.SIDES)
    quantity_mw = LotsField(label=_("Quantity (MW)"))
    price = PriceField()
    execution = forms.ChoiceField(label=_("Execution"), choices=wording.EXECUTIONS)

    peak_mw = LotsField(label=_("Iceberg slice (MW)"), required=False)
    valid_until = forms.DateTimeField(
        label=_("Valid until"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
    )
    last_period = WholeNumberField(
        label=_("Repeat up to period"), min_value=1, max_value=100, required=False
    )
    basket = forms.ChoiceField(label=_("Basket"), choices=BASKETS, required=False)

    OPTIONS = ("peak_mw", "valid_until", "last_period", "basket")

    @property
    def uses_options(self) -> bool:
        return any(self[name].value() for name in self.OPTIONS[:-1])

    def clean(self) -> None:
        first, last = self.cleaned_data.get("period"), self.cleaned_data.get("last_period")
        if first and last and last < first:
            self.add_error("last_period", _("That is before the ticket's own period."))

    def tickets(self) -> list[Ticket]:
        asked = self.cleaned_data
        periods = range(asked["period"], (asked["last_period"] or asked["period"]) + 1)
        return [
            Ticket(
                asked["portfolio"],
                asked["side"],
                *Product(asked["minutes"], period),
                asked["quantity_mw"],
                asked["price"],
                asked["execution"],
                asked["peak_mw"],
                asked["valid_until"],
            )
            for period in periods
        ]


class ChangeForm(forms.Form):
    quantity_mw = LotsField(label=_("Still to trade (MW)"))
    price = PriceField()
    # What was left when the form was drawn. A trade since then must not be ordered again.
    seen_kw = forms.IntegerField(widget=forms.HiddenInput)


class BookingForm(forms.Form):
    amount_eur = NumberField(
        label=_("Book in all (€)"), min_value=0, max_digits=15, decimal_places=2
    )
