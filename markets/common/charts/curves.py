"""Supply and demand: price against cumulative quantity, as staircases."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import TypeAlias

from django.template.loader import render_to_string
from django.utils.formats import number_format
from django.utils.safestring import SafeString

from markets.common.charts.axes import round_ticks
from markets.common.charts.steps import Pattern

# A cumulative quantity, and a price.
Point: TypeAlias = tuple[Decimal, Decimal]
_Scale: TypeAlias = Callable[[Decimal], float]

WIDTH, HEIGHT = 560, 440
LEFT, RIGHT, TOP, BOTTOM = 56, 536, 28, 396

# Offers at the price limits would flatten the part of the curves where they cross.
LEAST_REACH = Decimal(150)


@dataclass(frozen=True)
class Curve:
    """Each step holds its price from the quantity of the step before up to its own."""

    label: str
    steps: Sequence[Point]
    # Past its last step, supply runs straight up and demand straight down.
    rises: bool = True
    pattern: Pattern = "solid"


@dataclass(frozen=True)
class CurveChart:
    """A template shows it as `{{ chart }}`. Prices far from `price` run off the chart."""

    title: str
    description: str
    quantity_unit: str
    price_unit: str
    curves: Sequence[Curve]
    price: Decimal
    price_label: str

    def __str__(self) -> SafeString:
        steps = [step for curve in self.curves for step in curve.steps]
        reach = max(abs(self.price), LEAST_REACH)
        near = [price for _, price in steps if abs(price - self.price) <= reach]
        near += [Decimal(0), self.price]
        prices = round_ticks(min(near), max(near) + reach / 10)
        quantities = round_ticks(Decimal(0), max((q for q, _ in steps), default=Decimal(0)))
        x, y = _scale(quantities, LEFT, RIGHT), _scale(prices, BOTTOM, TOP)
        context = {
            "chart": self,
            "box": {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT},
            "plot": {"top": TOP, "bottom": BOTTOM, "width": RIGHT - LEFT, "height": BOTTOM - TOP},
            "x_ticks": _labelled(quantities, x),
            "y_ticks": _labelled(prices, y),
            "price_y": f"{y(self.price):.1f}",
            "curves": [(curve, _path(curve, x, y)) for curve in self.curves],
        }
        return render_to_string("common/charts/curves.html", context)


def _scale(ticks: Sequence[Decimal], start: int, end: int) -> _Scale:
    return lambda value: start + float((value - ticks[0]) / (ticks[-1] - ticks[0])) * (end - start)


def _labelled(ticks: Sequence[Decimal], place: _Scale) -> list[tuple[str, str]]:
    return [(f"{place(tick):.1f}", number_format(tick, force_grouping=True)) for tick in ticks]


def _path(curve: Curve, x: _Scale, y: _Scale) -> str:
    points, start = [], Decimal(0)
    for end, price in curve.steps:
        # Just outside the plot, which hides it.
        height = min(max(y(price), TOP - 5), BOTTOM + 5)
        points += [f"{x(edge):.1f},{height:.1f}" for edge in (start, end)]
        start = end
    if points:
        points.append(f"{x(start):.1f},{TOP - 5 if curve.rises else BOTTOM + 5:.1f}")
    return f"M{' '.join(point for point, _ in groupby(points))}" if points else ""
