"""Columns that know how to show a value, and what to put in a file for it."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

import django_tables2
from django.template.loader import render_to_string
from django.utils.html import format_html

from markets.common.calendar import ROME
from markets.common.portal import formats
from markets.common.quantities import EMPTY, PRICE_DECIMALS, to_cents, to_decimal, to_mw


class Column(django_tables2.Column):
    css_class = ""
    unit = ""

    def exported(self, value: Any) -> object:
        """The same in every language."""
        return value


class Text(Column):
    """The table's search box looks in these."""


class Prose(Text):
    """Sentences, which wrap and take the width that is left."""

    css_class = "prose"


class Reason(Column):
    """Wraps like `Prose`, for the label of a stored code, in which a search would find nothing."""

    css_class = "prose"


class Choice(Column):
    """Gets a drop-down filter, of these labels or else of the values that the table holds.

    The labels may be a function that gives them, as a model field's choices may.
    `tones` shows a value as a badge: `good`, `warn`, `bad`, `info` or `quiet`.
    """

    def __init__(
        self,
        verbose_name: Any,
        labels: Any = (),
        tones: Mapping[Any, str] | None = None,
        **options: Any,
    ) -> None:
        super().__init__(verbose_name, **options)
        self._labels = labels if callable(labels) else dict(labels)
        self.tones = tones or {}

    @cached_property
    def labels(self) -> dict[Any, Any]:
        return dict(self._labels()) if callable(self._labels) else self._labels

    def render(self, record: Any, bound_column: Any) -> str:
        # Not the cell's own value, which for a model's field is already its label.
        value = bound_column.accessor.resolve(record)
        if value not in self._shown:
            self._shown[value] = self._show(value)
        return self._shown[value]

    @cached_property
    def _shown(self) -> dict[Any, str]:
        """Each table has its own copy of a column, so this lasts for one request."""
        return {}

    def _show(self, value: Any) -> str:
        label = self.labels.get(value, value)
        if value in self.tones:
            return format_html('<span class="badge {}">{}</span>', self.tones[value], label)
        return str(label)


class Number(Column):
    css_class = "number"
    empty_values = (None, "", EMPTY)

    def __init__(self, verbose_name: Any, unit: Any = "", **options: Any) -> None:
        super().__init__(verbose_name, **options)
        self.unit = unit or self.unit

    def render(self, value: Any) -> str:
        return formats.figure(value)


class Megawatts(Number):
    """Of integer kW."""

    unit = "MW"

    def render(self, value: int) -> str:
        return formats.megawatts(value)

    def exported(self, value: int) -> Decimal:
        return to_mw(value)


class Price(Number):
    """Of millionths of a euro per MWh."""

    unit = "€/MWh"

    def render(self, value: int) -> str:
        return formats.price(value)

    def exported(self, value: int) -> Decimal:
        return to_decimal(value, PRICE_DECIMALS)


class Euros(Number):
    """Of `Decimal` euros."""

    unit = "€"

    def render(self, value: Decimal) -> str:
        return formats.euros(value)

    def exported(self, value: Decimal) -> Decimal:
        return to_cents(value)


class Day(Column):
    def render(self, value: date) -> str:
        return formats.day_label(value)


class Instant(Column):
    def render(self, value: datetime) -> str:
        return formats.instant_label(value)

    def exported(self, value: datetime) -> str:
        return value.astimezone(ROME).isoformat(timespec="seconds")


class Fragment(Column):
    """A template of `record`, such as a row's buttons. It is neither sorted nor downloaded."""

    css_class = "action"

    def __init__(self, verbose_name: Any, template: str) -> None:
        super().__init__(verbose_name, orderable=False, exclude_from_export=True, empty_values=())
        self.template = template

    def render(self, record: Any, table: Any) -> str:
        return render_to_string(self.template, {"record": record}, table.request)
