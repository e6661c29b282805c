from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import admin
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.admin import Action, ImportExportMixin, RowAction, VersionedAdmin
from markets.common.admin.actions import raise_on_fields
from markets.common.admin.display import megawatt_column, series_table
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal.formats import day_label, figure, megawatts
from markets.common.portal.forms import DayField
from markets.common.portal.numbers import NumberField
from markets.common.quantities import MW_DECIMALS
from markets.common.vocabulary import NOMINATED_TYPES
from markets.registry.models import Aggregation, Margins, Operator, Registration, Zone
from markets.registry.models.units import PORTFOLIO_KINDS, SIDES, TECHNOLOGIES, UNIT_TYPES
from markets.registry.resources import MarginsResource, UnitResource, as_row
from markets.registry.services.aggregation import switch_aggregation
from markets.registry.services.units import register_units


def limit_field(label: Any) -> NumberField:
    return NumberField(label=label, max_digits=10, decimal_places=MW_DECIMALS)


class UnitForm(Action):
    explanation = _("This replaces all that held for the unit from its first day on.")

    name = forms.CharField(label=_("Name"), required=False)
    eic = forms.CharField(label="EIC", required=False)
    brp = forms.ModelChoiceField(Operator.objects.filter(is_brp=True), label="BRP")
    bsp = forms.ModelChoiceField(Operator.objects.filter(is_bsp=True), label="BSP", required=False)
    zone = forms.ModelChoiceField(Zone.objects.all(), label=_("Zone"))
    type = forms.ChoiceField(label=_("Type"), choices=list(UNIT_TYPES.items()))
    side = forms.ChoiceField(label=_("Side"), choices=list(SIDES.items()))
    technology = forms.ChoiceField(label=_("Technology"), choices=list(TECHNOLOGIES.items()))
    min_mw = limit_field(_("Lower limit, MW"))
    max_mw = limit_field(_("Upper limit, MW"))
    portfolio = forms.CharField(
        label=_("Portfolio"),
        required=False,
        help_text=_("Counts only under a rulebook that groups by portfolio."),
    )
    portfolio_kind = forms.ChoiceField(
        label=_("Kind of portfolio"),
        choices=list(PORTFOLIO_KINDS.items()),
        required=False,
        help_text=_("A commercial portfolio's nomination is its position, and is never cut."),
    )
    is_balance_unit = forms.BooleanField(
        label=_("Balance unit"),
        required=False,
        help_text=_("It takes the balance nominations of its BRP, zone and side."),
    )
    first_day = DayField(label=_("From flow day"), initial=clock.tomorrow)
    last_day = DayField(label=_("To flow day"), required=False)

    def registered(self, unit: str) -> str:
        given = self.cleaned_data
        message = gettext(
            "From %(day)s, the unit %(unit)s is registered to %(brp)s in %(zone)s, "
            "with limits of %(min_mw)s to %(max_mw)s MW."
        )
        limits = {name: figure(given[name]) for name in ("min_mw", "max_mw")}
        told = message % {**given, **limits, "unit": unit, "day": day_label(given["first_day"])}
        if last_day := day_label(given["last_day"]):
            told += " " + gettext("Its last day is %(day)s.") % {"day": last_day}
        return told


class AddUnit(UnitForm):
    slug, title = "new", _("Register a unit")
    explanation = _("For a new unit. One that is registered already is changed on its own page.")
    field_order = ["unit"]

    unit = forms.CharField(label=_("Code"))

    def perform(self) -> str:
        raise_on_fields(register_units(self.actor, self.as_table_row(), only_new=True))
        return self.registered(self.cleaned_data["unit"])


class ChangeUnit(UnitForm, RowAction):
    slug, title = "amend", _("Change from a day")

    @classmethod
    def is_offered(cls, row: Registration) -> bool:
        return row.superseded_at is None

    def subject(self) -> str:
        return f"{self.row.unit_id} · {self.row.brp_id} · {day_label(self.row.first_day)}"

    def first_values(self) -> dict[str, Any]:
        return as_row(self.row) | {"first_day": max(self.row.first_day, clock.tomorrow())}

    def perform(self) -> str:
        raise_on_fields(register_units(self.actor, self.as_table_row(unit=self.row.unit_id)))
        return self.registered(self.row.unit_id)


@admin.register(Registration)
class RegistrationAdmin(ImportExportMixin, VersionedAdmin):
    list_display = (
        "unit",
        "brp",
        "bsp",
        "zone",
        "type",
        "side",
        megawatt_column("min_kw", _("min, MW")),
        megawatt_column("max_kw", _("max, MW")),
        "first_day",
        "last_day",
    )
    list_filter = ("type", "side", "zone", "technology", "portfolio_kind", "is_balance_unit")
    search_fields = ("unit__code", "unit__name", "brp__code", "bsp__code")
    detail_fields = (
        "unit_name",
        "technology",
        "named_portfolio",
        "portfolio_kind",
        "is_balance_unit",
        "submission",
    )
    staff_actions = (AddUnit, ChangeUnit)
    resource_classes = [UnitResource]

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        query = f"?{urlencode({'unit': row.unit_id})}" if row else ""
        lookup = reverse("admin:nominations_nomination_lookup") + query
        return [*super().buttons(row), (lookup, _("Look a unit up"))]

    @admin.display(description=_("name"))
    def unit_name(self, span: Registration) -> str:
        return span.unit.name


class SwitchAggregation(Action):
    slug, title = "switch", _("Switch aggregation")
    explanation = _("Aggregated units share one portfolio per BRP, zone, side and technology.")

    type = forms.ChoiceField(
        label=_("Type"), choices=[(t.value, t.value) for t in NOMINATED_TYPES], initial="UnAP"
    )
    first_day = DayField(label=_("From flow day"), initial=clock.tomorrow)
    is_on = forms.BooleanField(label=_("Aggregated"), required=False, initial=True)

    def perform(self) -> None:
        given = self.cleaned_data
        switch_aggregation(self.actor, given["type"], given["first_day"], given["is_on"])


@admin.register(Aggregation)
class AggregationAdmin(VersionedAdmin):
    list_display = ("type", "first_day", "is_on")
    staff_actions = (SwitchAggregation,)


@admin.register(Margins)
class MarginsAdmin(ImportExportMixin, VersionedAdmin):
    list_display = ("unit", "day", "received_at", "submission")
    ordering = ("-day", "unit_id", "id")
    date_hierarchy = "day"
    search_fields = ("unit__code",)
    detail_fields = ("bounds",)
    resource_classes = [MarginsResource]

    @admin.display(description=_("margins"))
    def bounds(self, margins: Margins) -> str:
        names = (
            gettext("Min, MW"),
            gettext("Max, MW"),
            gettext("Interval min, MW"),
            gettext("Interval max, MW"),
        )
        series = (map(megawatts, bound_kw) for bound_kw in margins.bounds_kw.tolist())
        return series_table(margins.day, QUARTER_MINUTES, dict(zip(names, series, strict=True)))
