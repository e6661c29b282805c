"""A day's results as the portal shows them."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from markets.common.calendar import period_labels
from markets.common.portal import columns, formats
from markets.common.portal.tables import PortalTable
from markets.common.quantities import EMPTY
from markets.positions.gme.formats.datasets import AUCTIONS, Measure
from markets.positions.gme.formats.writing import Day
from markets.positions.gme.wording import DATASET_LABELS, FIELD_LABELS
from markets.positions.models import PUN_INDEX


class Figure(columns.Number):
    """Of the measure's scaled integers."""

    def __init__(self, measure: Measure, label: Any = None) -> None:
        super().__init__(label or FIELD_LABELS[measure.field], "" if label else measure.unit)
        self.measure = measure

    def render(self, value: int) -> str:
        if (figure := self.measure.figure(value)) is None:
            return "—"
        is_price = self.measure.unit == columns.Price.unit
        return formats.price(value) if is_price else formats.figure(round(figure, 3))

    def exported(self, value: int) -> Decimal | None:
        return self.measure.figure(value)


class ResultTable(PortalTable):
    file_name = "results"

    period = columns.Number(_("Period"))
    starts_at = columns.Column(_("Starts at"), order_by="period")


class PriceTable(ResultTable):
    """With a column per zone."""

    title = _("Prices by period, €/MWh")
    rows_per_page = 100

    def __init__(self, day: Day, request: HttpRequest) -> None:
        lines = {key.zone: day.by_periods(day.figures[key])[0].tolist() for key in day.keys}
        rows = [
            place | {zone: line[place["period"] - 1] for zone, line in lines.items()}
            for place in _places(day)
            if any(line[place["period"] - 1] != EMPTY for line in lines.values())
        ]
        (price,) = day.dataset.measures
        zones = [(zone, Figure(price, zone_label(zone))) for zone in lines]
        super().__init__(rows, request, extra_columns=zones)


class SeriesTable(ResultTable):
    """With a row per zone or link."""

    zone = columns.Choice(_("Zone"))
    from_zone = columns.Choice(_("From zone"))
    to_zone = columns.Choice(_("To zone"))
    service = columns.Choice(_("Service"))

    NAMES = {"Zone": "zone", "From": "from_zone", "To": "to_zone", "ServiceType": "service"}

    def __init__(self, day: Day, request: HttpRequest) -> None:
        self.title = DATASET_LABELS[day.dataset.name]
        figures = {measure.column: Figure(measure) for measure in day.dataset.measures}
        names = [self.NAMES[key] for key in day.dataset.keys]
        series = {key: day.by_periods(day.figures[key]).T.tolist() for key in day.keys}
        # Most of the totals are zeros, which would bury the others. GME's files keep them.
        blank = {EMPTY} if day.dataset.sessions == AUCTIONS else {EMPTY, 0}
        rows = [
            place
            | dict(zip(names, (key.zone, key.detail), strict=False))
            | dict(zip(figures, values, strict=True))
            for place in _places(day)
            for key, periods in series.items()
            if not blank.issuperset(values := periods[place["period"] - 1])
        ]
        unused = [name for name in self.NAMES.values() if name not in names]
        super().__init__(rows, request, exclude=unused, extra_columns=list(figures.items()))


def zone_label(zone: str) -> Any:
    return _("PUN Index") if zone == PUN_INDEX else zone


def _places(day: Day) -> Iterator[dict[str, Any]]:
    for period, label in enumerate(period_labels(day.day, day.minutes), 1):
        yield {"period": period, "starts_at": label}
