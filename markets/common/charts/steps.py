"""Values that each hold for a whole period, as lines and as bands between two lines."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Literal, TypeAlias, get_args

from django.template.loader import render_to_string
from django.utils.formats import number_format
from django.utils.safestring import SafeString

from markets.common.charts.axes import labelled_places, round_ticks

# A value per period; `None` leaves a gap.
Values: TypeAlias = Sequence[Decimal | None]
_Scale: TypeAlias = Callable[[Decimal], float]
Pattern: TypeAlias = Literal[
    "solid", "dashed", "dotted", "dash-dot", "long-dash", "short-dash", "dash-dot-dot", "thin"
]

PATTERNS: tuple[Pattern, ...] = get_args(Pattern)
WIDTH, HEIGHT = 960, 300
LEFT, RIGHT, TOP, BOTTOM = 64, 940, 28, 270


@dataclass(frozen=True)
class Line:
    """Each pattern has a colour of its own, so lines stay apart without colour too."""

    label: str
    values: Values
    pattern: Pattern = "solid"


@dataclass(frozen=True)
class Band:
    label: str
    low: Values
    high: Values


@dataclass(frozen=True)
class StepChart:
    """A template shows it as `{{ chart }}`. `description` says in words what the lines show."""

    title: str
    description: str
    unit: str
    # One per period: the time at which it starts.
    labels: Sequence[str]
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    # The number of a period to point out.
    marked: int | None = None

    def __str__(self) -> SafeString:
        ticks = self._ticks()

        def y(value: Decimal) -> float:
            return BOTTOM - float((value - ticks[0]) / (ticks[-1] - ticks[0])) * (BOTTOM - TOP)

        context = {
            "chart": self,
            "box": {"width": WIDTH, "height": HEIGHT, "left": LEFT, "right": RIGHT},
            "plot": {"top": TOP, "bottom": BOTTOM, "height": BOTTOM - TOP},
            "y_ticks": [
                (f"{y(tick):.1f}", number_format(tick, force_grouping=True), tick == 0)
                for tick in ticks
            ],
            "x_ticks": [
                (f"{self._x(place):.1f}", self.labels[place])
                for place in labelled_places(len(self.labels))
            ],
            "mark": self.marked
            and {"x": f"{self._x(self.marked - 1):.1f}", "width": f"{self._x(1) - LEFT:.1f}"},
            "bands": [(band, self._area(band, y)) for band in self.bands],
            "lines": [(line, self._path(line, y)) for line in self.lines],
        }
        return render_to_string("common/charts/steps.html", context)

    def _ticks(self) -> list[Decimal]:
        series = [line.values for line in self.lines]
        series += [edge for band in self.bands for edge in (band.low, band.high)]
        shown = [Decimal(0), *(value for values in series for value in values if value is not None)]
        return round_ticks(min(shown), max(shown))

    def _x(self, place: int) -> float:
        return LEFT + (RIGHT - LEFT) * place / len(self.labels)

    @cached_property
    def _edges(self) -> list[str]:
        return [f"{self._x(place):.1f}" for place in range(len(self.labels) + 1)]

    def _corners(self, values: Values, y: _Scale) -> Iterator[list[str]]:
        """The points of each unbroken stretch, two for every level."""
        points: list[str] = []
        place = 0
        for value, same in groupby([*values, None]):
            end = place + len(list(same))
            if value is not None:
                level = f"{y(value):.1f}"
                points += f"{self._edges[place]},{level}", f"{self._edges[end]},{level}"
            elif points:
                yield points
                points = []
            place = end

    def _path(self, line: Line, y: _Scale) -> str:
        return "".join(f"M{' '.join(points)}" for points in self._corners(line.values, y))

    def _area(self, band: Band, y: _Scale) -> str:
        edges = zip(self._corners(band.high, y), self._corners(band.low, y), strict=True)
        return "".join(f"M{' '.join([*high, *reversed(low)])}Z" for high, low in edges)
