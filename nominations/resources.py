from collections.abc import Iterator, Sequence
from typing import Any

from markets.common.admin.resources import TableResource
from markets.common.quantities import EMPTY, to_mw


class NominationResource(TableResource):
    """For export alone: staff send an operator's nominations only with a colleague's approval."""

    header = ("day", "unit", "period", "nomination_mw")

    def rows(self, queryset: Any) -> Iterator[Sequence[object]]:
        for day, unit, series_kw in queryset.current().values_list("day", "unit", "quantity_kw"):
            for period, quantity_kw in enumerate(series_kw.tolist(), 1):
                if quantity_kw != EMPTY:
                    yield day, unit, period, to_mw(quantity_kw)
