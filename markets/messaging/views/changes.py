"""What a submission changed, value by value."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.intake import arrival
from markets.common.intake.differences import Change, Difference, Differences, differences_of
from markets.common.portal import columns, formats
from markets.common.portal.tables import PortalTable
from markets.messaging.views.downloads import Acknowledgement

TONES = {Change.ADDED: "good", Change.CHANGED: "info", Change.REMOVED: "warn"}
# Any other column goes by its name in files.
HEADINGS = {
    "day": _("Flow day"),
    "unit": _("Unit"),
    "portfolio": _("Portfolio"),
    "zone": _("Zone"),
    "session": _("Session"),
    "market": _("Market"),
    "side": _("Side"),
    "minutes": _("Minutes"),
    "period": _("Period"),
    "offer": _("Offer"),
    "nomination_mw": _("Nomination, MW"),
    "quantity_mw": _("Quantity, MW"),
    "price": _("Price, €/MWh"),
    "min_mw": _("Min, MW"),
    "max_mw": _("Max, MW"),
    "interval_min_mw": _("Interval min, MW"),
    "interval_max_mw": _("Interval max, MW"),
}


def _written(value: object) -> str:
    match value:
        case None | "":
            return "—"
        case bool():
            return gettext("Yes") if value else gettext("No")
        case Decimal():
            return formats.figure(value)
        case datetime():
            return formats.instant_label(value)
        case date():
            return formats.day_label(value)
    return str(value)


class Place(columns.Column):
    def render(self, value: object) -> str:
        return _written(value)


class BeforeAndAfter(columns.Column):
    css_class = "number"

    def __init__(self, verbose_name: Any, index: int) -> None:
        super().__init__(verbose_name, accessor="number", orderable=False)
        self.index = index

    def sides(self, row: Difference) -> list[object]:
        return [line[self.index] if line else None for line in (row.before, row.after)]

    def render(self, record: Difference) -> str:
        before, after = map(_written, self.sides(record))
        if before == after:
            return after
        return format_html('<span class="muted">{} →</span> <b>{}</b>', before, after)


class ChangeTable(PortalTable):
    title = _("Before and after")
    file_name = "changes"
    when_empty = _("It changed no value.")

    @classmethod
    def of(cls, differences: Differences, request: HttpRequest) -> PortalTable:
        """With the columns of the kind's export, less those that are empty throughout."""
        place: dict[str, columns.Column] = {}
        values: dict[str, columns.Column] = {}
        lines = [line for row in differences.rows for line in (row.before, row.after) if line]
        for index, name in enumerate(differences.header):
            heading = HEADINGS.get(name, name)
            first = next((line[index] for line in lines if line[index] not in (None, "")), None)
            if first is None:
                continue
            if name in differences.place:
                column = columns.Text if isinstance(first, str) else Place
                place[name] = column(heading, accessor=f"line__{index}")
            else:
                values[name] = BeforeAndAfter(heading, index)
        change = columns.Choice(_("Change"), Change.choices, TONES)
        table = type(cls.__name__, (cls,), {**place, "change": change, **values})
        return table(differences.rows, request)

    def file_header(self) -> list[str]:
        return [
            name + side
            for name, column in self.base_columns.items()
            for side in (("_before", "_after") if isinstance(column, BeforeAndAfter) else ("",))
        ]

    def file_row(self, record: Difference) -> list[object]:
        cells = zip(self.base_columns.values(), super().file_row(record), strict=True)
        return [
            value
            for column, cell in cells
            for value in (column.sides(record) if isinstance(column, BeforeAndAfter) else [cell])
        ]


class Changes(Acknowledgement):
    template_name = "messaging/changes.html"
    stores = False

    def page(self) -> dict[str, Any]:
        if self.submission.stored_count > arrival.HEAVY_VALUES:
            self.count_as_heavy()
        differences = differences_of(self.submission)
        table = ChangeTable.of(differences, self.request) if differences else None
        return {"submission": self.submission, "table": table}
