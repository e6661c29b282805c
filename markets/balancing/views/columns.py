"""The portal's columns for what balancing counts in: cents, Wh and hours."""

from decimal import Decimal
from typing import Any

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_tables2.utils import Accessor

from markets.balancing.rules.sessions import HOUR_MINUTES
from markets.balancing.wording import PURPOSES, step_name
from markets.common.calendar import clock_label, period_start
from markets.common.portal import columns, formats
from markets.common.quantities import MW_DECIMALS, from_cents, to_decimal


class Cents(columns.Number):
    unit = "€"

    def render(self, value: int) -> str:
        return formats.figure(self.exported(value))

    def exported(self, value: int) -> Decimal:
        return from_cents(value)


class Energy(columns.Number):
    """Of Wh: three decimals, or as many as it takes to be exact."""

    unit = "MWh"

    def render(self, value: int) -> str:
        return formats.figure(self.exported(value))

    def exported(self, value: int) -> Decimal:
        power_kwh, rest_wh = divmod(value, 1000)
        return to_decimal(value, 6).normalize() if rest_wh else to_decimal(power_kwh, MW_DECIMALS)


class Period(columns.Choice):
    """Its number and its clock time, on the day of the page."""

    css_class = "number"

    def __init__(self, label: Any = None, minutes: int = HOUR_MINUTES, **options: Any) -> None:
        super().__init__(label or _("Hour"), **options)
        self.minutes = minutes

    def render(self, value: int, table: Any) -> str:
        start = period_start(table.request.resolver_match.kwargs["day"], value, self.minutes)
        return format_html('{} <span class="muted">{}</span>', value, clock_label(start))


class Step(columns.Choice):
    """A scope, named after the purpose that stands beside it."""

    def __init__(self, within: str = "") -> None:
        super().__init__(_("Step"), accessor=f"{within}__scope" if within else "scope")
        self.within = within

    def render(self, record: Any) -> str:  # type: ignore[override]
        step = Accessor(self.within).resolve(record)
        return step_name(step.scope, step.purpose)


def side(accessor: str = "purpose") -> columns.Choice:
    return columns.Choice(_("Side"), PURPOSES, accessor=accessor)
