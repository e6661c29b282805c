"""Charts drawn on the server as SVG. A page that shows one links `common/charts.css`."""

from markets.common.charts.steps import Band, Line, StepChart

__all__ = ["Band", "Line", "StepChart"]
