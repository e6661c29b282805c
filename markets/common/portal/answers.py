"""A form's values in words, for a message or a page that must say what was asked for."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext

from markets.common.portal.formats import day_label, figure, instant_label


def answers_label(fields: Mapping[str, forms.Field], values: Mapping[str, Any]) -> str:
    """`Flow day: Tue 10 Mar 2026 · Session: MGP`. The values may have been through JSON."""
    return " · ".join(
        f"{field.label or name}: {_in_words(field, values[name])}"
        for name, field in fields.items()
        if values.get(name) not in (None, "", [])
        and not isinstance(field.widget, forms.PasswordInput | forms.HiddenInput)
    )


def _in_words(field: forms.Field, value: Any) -> str:
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    with suppress(ValueError, ArithmeticError):
        if isinstance(field, forms.DateTimeField):
            return instant_label(datetime.fromisoformat(str(value)))
        if isinstance(field, forms.DateField):
            return day_label(date.fromisoformat(str(value)))
        if isinstance(field, forms.DecimalField):
            return figure(Decimal(value))
    if isinstance(field, forms.ChoiceField) and not isinstance(field, forms.ModelChoiceField):
        choices: Any = field.choices
        return next((str(label) for key, label in choices if key == value), str(value))
    return str(value)
