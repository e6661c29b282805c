"""The registry's tables, as the admin imports and exports them."""

from collections.abc import Iterable, Sequence

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common.admin.resources import TableResource
from markets.registry.models import Operator, Registration
from markets.registry.services.links import LINK_LIMIT_TABLE
from markets.registry.services.margins import MARGIN_TABLE
from markets.registry.services.operators import OPERATOR_TABLE
from markets.registry.services.units import (
    UNIT_TABLE,
    as_row,  # noqa: F401 (released here)
)


class OperatorResource(TableResource):
    takes = OPERATOR_TABLE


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
    takes = UNIT_TABLE
    options = UnitOptions

    def rows(self, queryset: QuerySet[Registration]) -> Iterable[Sequence[object]]:
        # All of a unit's spans: imported again, an earlier one alone would erase the later ones.
        spans = Registration.objects.current().filter(unit__in=queryset.values("unit"))
        return self.lines(spans)


class MarginsResource(TableResource):
    takes = MARGIN_TABLE


class LinkLimitResource(TableResource):
    takes = LINK_LIMIT_TABLE
