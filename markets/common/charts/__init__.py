"""Charts drawn on the server as SVG. A page that shows one links `common/charts.css`."""

from markets.common.charts.curves import Curve, CurveChart
from markets.common.charts.steps import PATTERNS, Band, Line, StepChart
from markets.common.charts.zones import Flow, ZoneDiagram

__all__ = ["PATTERNS", "Band", "Curve", "CurveChart", "Flow", "Line", "StepChart", "ZoneDiagram"]
