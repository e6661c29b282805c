"""A column for amounts that mustn't be rounded."""

from decimal import Decimal
from typing import Any

from django import forms
from django.db import models
from django.db.models.functions import Cast


class ExactField(models.Field):
    """A decimal kept as text, to be summed and compared in Python.

    SQLite keeps decimals as floats, and an unrounded amount has more digits than 64 bits hold.
    """

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else f"{Decimal(value):f}"

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{"form_class": forms.DecimalField, **kwargs})


def as_number(name: str) -> Cast:
    """Near enough to sort by."""
    return Cast(name, models.FloatField())
