"""Italy's zones, roughly where they lie, and the flows over their links."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from markets.common.vocabulary import GEOGRAPHIC_ZONES

_Place: TypeAlias = tuple[float, float]

WIDTH = 640
BOX_WIDTH, BOX_HEIGHT = 88, 40
ARROW_LENGTH, ARROW_HALF_WIDTH = 9, 4
PER_EXTRA_ROW = 6

CENTRES: dict[str, _Place] = {
    "NORD": (220, 125),
    "CNOR": (270, 225),
    "CSUD": (320, 325),
    "SUD": (430, 420),
    "CALA": (430, 520),
    "SICI": (240, 545),
    "SARD": (110, 380),
    "SVIZ": (150, 25),
    "AUST": (280, 25),
    "FRAN": (48, 110),
    "SLOV": (400, 70),
    "COUP": (430, 150),
    "XAUS": (560, 60),
    "BSP": (592, 150),
    "XFRA": (560, 235),
    "CORS": (100, 260),
    "COAC": (60, 475),
    "MONT": (500, 305),
    "GREC": (592, 380),
    "XGRE": (592, 470),
    "MALT": (70, 560),
}


@dataclass(frozen=True)
class Flow:
    source: str
    sink: str
    # Empty for a link that carries nothing.
    label: str
    is_full: bool = False


@dataclass(frozen=True)
class ZoneDiagram:
    """A template shows it as `{{ chart }}`. `description` says in words what it shows."""

    title: str
    description: str
    # What to write under each zone's code.
    figures: Mapping[str, str]
    flows: Sequence[Flow]

    def __str__(self) -> SafeString:
        centres = self._centres()
        heights = [y for _, y in centres.values()] or [0]
        top = min(heights) - BOX_HEIGHT // 2 - 4
        context = {
            "chart": self,
            "view_box": f"0 {top} {WIDTH} {max(heights) + BOX_HEIGHT // 2 + 4 - top}",
            "box": {"width": BOX_WIDTH, "height": BOX_HEIGHT},
            "zones": [
                {"code": code, "figure": self.figures[code], "x": x, "y": y}
                | {"left": x - BOX_WIDTH // 2, "top": y - BOX_HEIGHT // 2}
                | {"is_foreign": code not in GEOGRAPHIC_ZONES}
                for code, (x, y) in centres.items()
            ],
            "arrows": [_arrow(f, centres[f.source], centres[f.sink]) for f in self.flows],
        }
        return render_to_string("common/charts/zones.html", context)

    def _centres(self) -> dict[str, _Place]:
        """Zones that staff have added go in rows below the map."""
        centres = {code: CENTRES[code] for code in self.figures if code in CENTRES}
        below = max((y for _, y in centres.values()), default=0) + 2 * BOX_HEIGHT
        for place, code in enumerate(sorted(self.figures.keys() - CENTRES.keys())):
            row, column = divmod(place, PER_EXTRA_ROW)
            centres[code] = (WIDTH * (column + 0.5) // PER_EXTRA_ROW, below + 2 * BOX_HEIGHT * row)
        return centres


def _arrow(flow: Flow, source: _Place, sink: _Place) -> dict[str, Any]:
    length = math.dist(source, sink)
    right, down = (sink[0] - source[0]) / length, (sink[1] - source[1]) / length
    # From a box's centre to just past its edge, along the link.
    inside = 3 + 1 / max(abs(right) / (BOX_WIDTH / 2), abs(down) / (BOX_HEIGHT / 2))

    def at(along: float, aside: float = 0) -> _Place:
        return source[0] + right * along - down * aside, source[1] + down * along + right * aside

    def path(*places: _Place) -> str:
        return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in places)

    tip = length - inside - 3
    neck = tip - ARROW_LENGTH
    head = path(at(tip), at(neck, ARROW_HALF_WIDTH), at(neck, -ARROW_HALF_WIDTH)) + "Z"
    x, y = at(length / 2 - ARROW_LENGTH / 2)
    is_level = abs(down) < 0.4
    return {
        "flow": flow,
        "path": path(at(inside), at(neck)) + head if flow.label else path(at(inside), at(tip)),
        # Above a level link, and beside a steep one.
        "x": f"{x if is_level else x + 10:.1f}",
        "y": f"{y - 14 if is_level else y + (-2 if right * down > 0 else 12):.1f}",
        "anchor": "middle" if is_level else "start",
    }
