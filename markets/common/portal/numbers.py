"""The one field in which a figure is typed, in the portal and in the admin.

It is a text box, read here. A native number box follows the browser's language and not the
page's, and drops the mark that it doesn't expect: `2,5` would arrive as 25.
"""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.formats import get_format
from django.utils.translation import gettext

from markets.common.portal.formats import figure
from markets.common.tables.cells import Unreadable, shown
from markets.common.tables.notation import Notation

_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")


def read_number(text: str) -> Decimal:
    """Takes either decimal mark, and asks where the language's thousands mark might be one."""
    readings = {}
    for mark in ".,":
        with suppress(Unreadable):
            readings[mark] = Notation(mark).read(text)
    if not readings:
        message = gettext("“%(value)s” is not a number.")
        raise forms.ValidationError(message, "invalid", {"value": shown(text)})
    small, large = min(readings.values(), key=abs), max(readings.values(), key=abs)
    if small == large or get_format("DECIMAL_SEPARATOR") in text:
        return small
    message = gettext("“%(value)s” could be %(large)s or %(small)s. Write the one that you mean.")
    facts = {"value": text, "large": write_number(large), "small": write_number(small)}
    raise forms.ValidationError(message, "ambiguous", facts)


def write_number(value: Decimal | int | str) -> str:
    """With the language's decimal mark and no thousands, so that it reads back the same."""
    return f"{Decimal(value):f}".replace(".", get_format("DECIMAL_SEPARATOR"))


class _Typed(str):
    """What the user sent. It is shown again as it came."""


class NumberField(forms.DecimalField):
    """A first value is a number, or text with a decimal point, as a link gives it."""

    widget = forms.TextInput

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        if widget.is_hidden:
            return {}
        # A phone's keypad for decimals has no minus.
        is_unsigned = self.min_value is not None and self.min_value >= 0  # type: ignore[operator]
        return {"inputmode": "decimal" if is_unsigned else "text", "autocomplete": "off"}

    def to_python(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super().to_python(value)
        return read_number(value.strip()) if value.strip() else None

    def run_validators(self, value: Any) -> None:
        try:
            super().run_validators(value)
        except forms.ValidationError as refusal:
            for error in refusal.error_list:
                if error.params and "limit_value" in error.params:
                    limit = figure(error.params["limit_value"])
                    error.params = {**error.params, "limit_value": limit}
            raise

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data if data is None else _Typed(data)

    def prepare_value(self, value: Any) -> Any:
        is_link = isinstance(value, str) and not isinstance(value, _Typed)
        if isinstance(value, Decimal) or (is_link and _PLAIN.fullmatch(value)):
            return write_number(value)
        return value


class WholeNumberField(NumberField):
    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and value != value.to_integral_value():
            raise forms.ValidationError(forms.IntegerField.default_error_messages["invalid"])

    def clean(self, value: Any) -> int | None:
        number = super().clean(value)
        return None if number is None else int(number)
