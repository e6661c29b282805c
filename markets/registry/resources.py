"""The registry's tables, as the admin imports and exports them."""

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.admin.resources import DayOption, TableResource
from markets.common.calendar import QUARTER_MINUTES
from markets.common.models import Submission
from markets.common.quantities import EMPTY, to_mw
from markets.common.tables import Upload
from markets.registry.models import Operator, Registration
from markets.registry.queries.links import LIMITS_HEADER, limit_rows
from markets.registry.services.links import LINK_LIMITS, submit_link_limits
from markets.registry.services.margins import MARGINS, submit_margins
from markets.registry.services.operators import FIELDS, OPERATORS, import_operators
from markets.registry.services.units import UNITS, register_units
from markets.timetable.queries import rulebook_on


class OperatorResource(TableResource):
    layout = OPERATORS
    header = ("operator", *FIELDS)
    explanation = _("Adds and updates operators. An empty cell leaves a value as it is.")

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return import_operators(actor, upload)

    def rows(self, queryset: QuerySet[Operator]) -> Iterator[Sequence[object]]:
        return iter(queryset.values_list("code", *FIELDS))


def has_no_brp() -> bool:
    return not Operator.objects.filter(is_brp=True).exists()


class UnitOptions(forms.Form):
    add_operators = forms.BooleanField(
        label=_("Add unknown operators"),
        required=False,
        initial=has_no_brp,
        help_text=_("Creates the BRPs and BSPs that the file names, instead of refusing them."),
    )


class UnitResource(TableResource):
    layout = UNITS
    header = tuple(column.name for column in UNITS.columns)
    options = UnitOptions
    explanation = _(
        "A row replaces all that held for its unit from its first day on. "
        "Without a first day, a new unit starts today and a change tomorrow."
    )

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return register_units(actor, upload, **options)

    def rows(self, queryset: QuerySet[Registration]) -> Iterator[Sequence[object]]:
        # All of a unit's spans: imported again, an earlier one alone would erase the later ones.
        spans = Registration.objects.current().filter(unit__in=queryset.values("unit"))
        for span in spans.select_related("unit"):
            row = as_row(span)
            yield [row[name] for name in self.header]


def as_row(span: Registration) -> dict[str, Any]:
    return {
        "unit": span.unit_id,
        "name": span.unit.name,
        "brp": span.brp_id,
        "bsp": span.bsp_id,
        "zone": span.zone_id,
        "type": span.type,
        "side": span.side,
        "technology": span.technology,
        "min_mw": to_mw(span.min_kw),
        "max_mw": to_mw(span.max_kw),
        "portfolio": span.named_portfolio,
        "first_day": span.first_day,
        "last_day": span.last_day,
        "eic": span.unit.eic,
    }


class MarginsResource(TableResource):
    layout = MARGINS
    header = ("day", "unit", "period", "min_mw", "max_mw", "interval_min_mw", "interval_max_mw")
    options = DayOption
    explanation = _(
        "Give min_mw and max_mw, or up_mw and down_mw. An empty period means the whole day, "
        "and an empty pair withdraws what was sent."
    )

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_margins(actor, upload, **options)

    def rows(self, queryset: Any) -> Iterator[Sequence[object]]:
        for day in queryset.dates("day", "day"):
            width = rulebook_on(day).rules.nominations.minutes // QUARTER_MINUTES
            for margins in queryset.current().filter(day=day):
                for period, bounds_kw in enumerate(margins.bounds_kw.T[::width].tolist(), 1):
                    if any(kw != EMPTY for kw in bounds_kw):
                        cells = (None if kw == EMPTY else to_mw(kw) for kw in bounds_kw)
                        yield day, margins.unit_id, period, *cells


class LinkLimitResource(TableResource):
    layout = LINK_LIMITS
    header = LIMITS_HEADER
    options = DayOption
    explanation = _(
        "Periods are quarter-hours, unless a column named minutes says 30 or 60. "
        "An empty period means the whole day."
    )

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        return submit_link_limits(actor, upload, **options)

    def rows(self, queryset: Any) -> Iterator[Sequence[object]]:
        for limit in queryset.current().values_list("day", "from_zone", "to_zone", "limit_kw"):
            yield from limit_rows(*limit)
