from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.common.admin.resources import TableResource
from markets.common.portal.forms import DayField
from markets.positions.gme.formats.datasets import AUCTIONS, DATASETS, PRICES, Dataset, Figures
from markets.positions.gme.formats.writing import api_rows, fields_of
from markets.positions.gme.queries import by_days, price_figures, series_figures
from markets.positions.gme.services.results import GME_RESULTS


def _columns(*datasets: Dataset) -> tuple[str, ...]:
    return tuple(dict.fromkeys(field.lower() for each in datasets for field in fields_of(each)))


class ResultOptions(forms.Form):
    session = forms.ChoiceField(
        label=_("Session"),
        choices=[(name, name) for name in AUCTIONS],
        initial=AUCTIONS[0],
        help_text=_("For a file that names none, such as a yearly workbook."),
    )
    first_day = DayField(
        label=_("First day"), required=False, help_text=_("Earlier days are left out.")
    )
    last_day = DayField(
        label=_("Last day"), required=False, help_text=_("Later days are left out.")
    )


class ResultResource(TableResource):
    """Imports any of GME's results. It exports in the columns of GME's API."""

    takes = GME_RESULTS
    options = ResultOptions
    file_kinds = _("XML, XLSX, CSV or JSON as GME gives them, also several in a zip.")

    def figures(self, queryset: Any) -> Figures:
        raise NotImplementedError

    def rows(self, queryset: Any) -> Iterator[Sequence[object]]:
        figures = self.figures(queryset.current())
        for dataset in DATASETS.values():
            columns = _columns(dataset)
            for day in by_days(dataset, figures):
                for row in api_rows(day):
                    cells = dict(zip(columns, row, strict=True))
                    yield [cells.get(column) for column in self.header]


class PriceResource(ResultResource):
    header = _columns(PRICES)

    def figures(self, queryset: Any) -> Figures:
        return price_figures(queryset)


class SeriesResource(ResultResource):
    header = _columns(*(each for each in DATASETS.values() if each is not PRICES))

    def figures(self, queryset: Any) -> Figures:
        return series_figures(queryset)
