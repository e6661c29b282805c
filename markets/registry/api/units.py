"""The units of a flow day, their portfolios and their margins."""

from datetime import date
from typing import Any

from rest_framework import serializers

from markets.common.api.fields import (
    DAY_OR_TODAY,
    AskedDay,
    CodeField,
    DayField,
    MegawattField,
    SeriesField,
)
from markets.common.api.serializers import Renaming
from markets.common.api.views import ListEndpoint, TableEndpoint
from markets.common.models import Submission
from markets.common.tables import Document
from markets.registry.models.units import PORTFOLIO_KINDS, SIDES, TECHNOLOGIES, UNIT_TYPES
from markets.registry.queries.fleet import (
    limits_of,
    registered_units_of,
    sent_bounds,
    unit_labels,
    units_of,
)
from markets.registry.queries.own import Portfolio, portfolios_of
from markets.registry.rules.margins import Bound
from markets.registry.rules.titles import UnitOnDay
from markets.registry.services.margins import MARGIN_TABLE
from markets.registry.services.units import UNIT_TABLE


class UnitSerializer(Renaming):
    renamed = {"code": "unit"}

    day = AskedDay()
    code = CodeField()
    name = serializers.CharField()
    eic = serializers.CharField()
    zone = CodeField()
    brp = CodeField()
    bsp = CodeField(allow_null=True)
    type = serializers.ChoiceField(list(UNIT_TYPES))
    side = serializers.ChoiceField(list(SIDES))
    technology = serializers.ChoiceField(list(TECHNOLOGIES))
    min_mw = MegawattField(source="min_kw")
    max_mw = MegawattField(source="max_kw")
    portfolio = CodeField(help_text="Empty for UVAZ and UVAN, as are the next three.")
    portfolio_kind = serializers.CharField(help_text="`physical` or `commercial`.")
    holder = CodeField(help_text="Who offers on the portfolio: the BRP, or its delegate.")
    nominator = CodeField(help_text="Who nominates the unit.")
    is_balance_unit = serializers.BooleanField(
        help_text="It takes the balance nominations of its BRP, zone and side."
    )


class PortfolioSerializer(Renaming):
    renamed = {"code": "portfolio"}

    day = AskedDay()
    code = CodeField()
    zone = CodeField()
    brp = CodeField()
    portfolio_kind = serializers.ChoiceField(list(PORTFOLIO_KINDS), source="kind")
    holder = CodeField(help_text="Who offers on it: the BRP, or its delegate.")
    units = serializers.ListField(child=CodeField(), help_text="Those that the user may see.")


class MarginsSerializer(serializers.Serializer):
    """A value per quarter-hour, null where none was sent. An injection is positive."""

    day = DayField()
    unit = CodeField()
    min_mw = SeriesField(gaps=True)
    max_mw = SeriesField(gaps=True)
    interval_min_mw = SeriesField(gaps=True)
    interval_max_mw = SeriesField(gaps=True)
    effective_min_mw = SeriesField(help_text="The lower limit that the check applies.")
    effective_max_mw = SeriesField(help_text="The upper limit that the check applies.")


class Units(ListEndpoint, TableEndpoint):
    outlives_archive = True
    takes = UNIT_TABLE
    serializer_class = UnitSerializer
    parameters = DAY_OR_TODAY
    write_parameters = {
        "add_operators": serializers.BooleanField(
            default=False, help_text="Creates the BRPs and BSPs that are unknown. For staff."
        )
    }
    filters = {
        "unit": CodeField(source="code"),
        **{n: CodeField() for n in ("zone", "brp", "bsp", "portfolio", "nominator")},
        "type": serializers.ChoiceField(list(UNIT_TYPES)),
        "side": serializers.ChoiceField(list(SIDES)),
        "technology": serializers.ChoiceField(list(TECHNOLOGIES)),
        "portfolio_kind": serializers.ChoiceField(list(PORTFOLIO_KINDS)),
        "is_balance_unit": serializers.BooleanField(),
    }
    renamed = {"code": "unit"}
    ordering = ("code",)
    table_name = "Units"

    def rows(self, day: date) -> list[UnitOnDay]:
        """The units of which the operator is BRP, BSP or delegate on a flow day."""
        return registered_units_of(self.actor, day)

    def complete(self, page: list[UnitOnDay]) -> list[dict[str, Any]]:
        labels = unit_labels(page)
        return [unit._asdict() | labels[unit.code] for unit in page]

    def submit(self, document: Document, add_operators: bool, **options: Any) -> Submission:
        return super().submit(document, add_operators=add_operators, **options)


class Portfolios(ListEndpoint):
    outlives_archive = True
    serializer_class = PortfolioSerializer
    parameters = DAY_OR_TODAY
    filters = {
        "portfolio": CodeField(source="code"),
        **{name: CodeField() for name in ("zone", "brp", "holder")},
    }
    renamed = {"code": "portfolio"}
    ordering = ("code",)

    def rows(self, day: date) -> list[Portfolio]:
        """The portfolios of the operator's units on a flow day."""
        return portfolios_of(self.actor, day)


class Margins(ListEndpoint, TableEndpoint):
    takes = MARGIN_TABLE
    serializer_class = MarginsSerializer
    parameters = DAY_OR_TODAY
    filters = {"unit": CodeField(source="code"), "zone": CodeField(), "portfolio": CodeField()}
    ordering = ("code",)
    table_name = "Margins"

    def rows(self, day: date) -> list[UnitOnDay]:
        """The margins and feasibility intervals of the operator's units on a flow day."""
        return units_of(self.actor, day)

    def complete(self, page: list[UnitOnDay]) -> list[dict[str, Any]]:
        day = self.arguments["day"]
        sent_kw = sent_bounds(day, [unit.code for unit in page])
        min_kw, max_kw = limits_of(day, page)
        return [
            {
                "day": day,
                "unit": unit.code,
                **{f"{bound.name.lower()}_mw": sent_kw[row, bound] for bound in Bound},
                "effective_min_mw": min_kw[row],
                "effective_max_mw": max_kw[row],
            }
            for row, unit in enumerate(page)
        ]
