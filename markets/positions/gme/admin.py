from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from markets.common.admin import ImportExportMixin, VersionedAdmin
from markets.common.admin.display import series_table
from markets.common.calendar import QUARTER_MINUTES
from markets.positions.gme.formats.datasets import DATASETS
from markets.positions.gme.models import Series
from markets.positions.gme.resources import SeriesResource
from markets.positions.gme.tables import Figure


@admin.register(Series)
class SeriesAdmin(ImportExportMixin, VersionedAdmin):
    list_display = ("day", "session", "dataset", "zone", "detail", "received_at")
    list_filter = ("dataset", "session")
    date_hierarchy = "day"
    ordering = ("-day", "session", "dataset", "zone", "detail", "id")
    search_fields = ("zone", "detail")
    detail_fields = ("submission", "periods")
    resource_classes = [SeriesResource]

    @admin.display(description=_("periods"))
    def periods(self, series: Series) -> str:
        figures = map(Figure, DATASETS[series.dataset].measures)
        columns = {
            f"{column.verbose_name} {column.unit}".strip(): map(column.render, line)
            for column, line in zip(figures, series.values.tolist(), strict=True)
        }
        return series_table(series.day, QUARTER_MINUTES, columns)
