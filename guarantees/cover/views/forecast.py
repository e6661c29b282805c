"""The forecast on the guarantee page: its form, and a chart for each share."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import QueryDict
from django.utils.formats import date_format
from django.utils.translation import gettext

from guarantees.cover.forms import ForecastForm
from guarantees.cover.queries.forecast import Forecast, forecasts_of
from guarantees.cover.queries.own import Standing
from guarantees.cover.rules.forecast import Projection
from markets.common.actors import Actor
from markets.common.charts.steps import Line, Pattern, StepChart

# The axis has room for four digits and a sign.
UNITS = ((5 * 10**6, 10**6, "M€"), (5 * 10**3, 10**3, "k€"), (0, 1, "€"))


def forecast_section(
    actor: Actor,
    standings: Sequence[Standing],
    today: date,
    query: QueryDict,
    usual: Sequence[Forecast] = (),
) -> dict[str, Any]:
    """`usual` are the forecasts at unchanged prices, where the caller has them."""
    form = ForecastForm(query if "business" in query else None)
    chosen = form.cleaned_data if form.is_valid() else {}
    business = chosen.get("business", False)
    change_percent = chosen.get("price_change_percent") or Decimal(0)
    forecasts = usual
    if change_percent or not usual:
        forecasts = forecasts_of(actor, standings, today, change_percent)
    shares = [
        {"forecast": each, "projection": each.scenario(business), "chart": _chart(each, business)}
        for each in forecasts
    ]
    return {"form": form, "business": business, "forecasts": shares}


def _chart(forecast: Forecast, business: bool) -> StepChart | None:
    """None for a share with neither a guarantee nor an exposure."""
    shown: list[tuple[str, Projection, Pattern]] = [
        (gettext("With open commitments alone"), forecast.committed, "solid")
    ]
    if business:
        shown.append((gettext("With the usual business"), forecast.with_business, "dashed"))
    largest_eur = max(abs(day.capacity_eur) for _, each, _ in shown for day in each.days)
    if not largest_eur:
        return None
    scale, unit = next((scale, unit) for least, scale, unit in UNITS if largest_eur >= least)
    chosen = forecast.scenario(business)
    days = [each.day for each in chosen.days]
    title = gettext("Capacity for %(share)s, day by day") % {"share": forecast.share.label}
    return StepChart(
        title=title,
        description=title,
        unit=unit,
        labels=[date_format(day, "j M") for day in days],
        lines=[
            Line(label, [day.capacity_eur / scale for day in each.days], pattern)
            for label, each, pattern in shown
        ],
        marked=days.index(chosen.runs_out_on) + 1 if chosen.runs_out_on else None,
    )
