"""One row of the rectified nominations as a chart."""

from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from markets.common.charts import Band, Line, StepChart
from markets.common.quantities import EMPTY, Integers, to_mw
from nominations.queries.series import BalanceSeries, Series, UnitSeries


def chart_of(row: Series, period: int | None) -> StepChart:
    lines, bands = [], []
    if isinstance(row, UnitSeries):
        title = _("Position, nomination, margins and final value")
        # A sale is a negative position and a positive nomination; drawn alike, they compare.
        lines = [
            Line(_("Final value"), _mw(row.final_kw)),
            Line(_("Nomination"), _mw(row.nomination_kw), "dashed"),
            Line(_("Position, as a net sale"), _mw(row.position_kw, sign=-1), "dotted"),
        ]
        bands = [Band(_("Margins"), _mw(row.min_kw), _mw(row.max_kw))]
    elif isinstance(row, BalanceSeries):
        title = _("Net sale, final values and balance")
        lines = [
            Line(pgettext("nomination", "Balance"), _mw(row.final_kw)),
            Line(_("Sum of the final values"), _mw(row.group_final_kw), "dashed"),
            Line(_("Net sale"), _mw(row.net_sale_kw), "dotted"),
        ]
    description = _("%(title)s of %(unit)s through the day. Periods changed: %(count)s.") % {
        "title": title,
        "unit": row.unit,
        "count": row.changed_count,
    }
    return StepChart(title, description, "MW", row.day.labels, lines, bands, period)


def _mw(values_kw: Integers, sign: int = 1) -> list[Decimal | None]:
    return [None if kw == EMPTY else to_mw(sign * kw) for kw in values_kw.tolist()]
