"""Programme against metered energy."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.utils import dateformat
from django.utils.translation import gettext as _

from markets.common.charts import Line, StepChart
from markets.common.quantities import MWH_DECIMALS, to_decimal
from markets.common.spans import Span


def chart_by_period(periods: Sequence[Mapping[str, Any]]) -> StepChart:
    title = _("Programme and metered energy, by quarter-hour")
    return _chart(title, [period["time"] for period in periods], periods)


def chart_by_day(span: Span, days: Sequence[Mapping[str, Any]]) -> StepChart:
    on_day = {sums["day"]: sums for sums in days}
    labels = [dateformat.format(day, "j M") for day in span]
    title = _("Programme and metered energy, by day")
    return _chart(title, labels, [on_day.get(day, {}) for day in span])


def _chart(title: str, labels: list[str], sums: Sequence[Mapping[str, Any]]) -> StepChart:
    lines = [
        Line(_("Programme"), [_mwh(each.get("programme_wh")) for each in sums]),
        Line(_("Metered"), [_mwh(each.get("metered_wh")) for each in sums], "dashed"),
    ]
    # Where some readings are missing, the gap between those two lines is not the imbalance.
    of_metered = [
        _mwh(each["metered_wh"] - each["imbalance_wh"])
        if each.get("missing_readings") and each["metered_wh"] is not None
        else None
        for each in sums
    ]
    if any(value is not None for value in of_metered):
        lines.append(Line(_("Programme without what has no reading"), of_metered, "dotted"))
    description = _("%(title)s. A line has a gap where it is missing. The table has the figures.")
    return StepChart(title, description % {"title": title}, "MWh", labels, lines)


def _mwh(energy_wh: int | None) -> Decimal | None:
    return None if energy_wh is None else to_decimal(energy_wh, MWH_DECIMALS)
