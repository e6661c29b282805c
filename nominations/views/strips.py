"""A strip of the flow day for each zone, which shows where and when there is trouble."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from markets.common.quantities import Flags
from markets.common.vocabulary import north_to_south
from nominations.queries.findings import KINDS, Finding, spans_of
from nominations.queries.outcome import DayOutcome
from nominations.rules.findings import Kind

TONES = {Kind.EXCESS: "bad", Kind.SHORTFALL: "warn", Kind.MARGIN: "bad", Kind.STRETCH: "info"}
# Each kind has a lane of its own, so that none hides another and colour isn't all that tells.
LANES = {Kind.EXCESS: 0, Kind.SHORTFALL: 1, Kind.MARGIN: 2, Kind.STRETCH: 2}
MARKED_HOURS = ("00:00", "06:00", "12:00", "18:00")


class Lane(NamedTuple):
    """The periods in which a zone has findings of one kind."""

    # As an SVG path, on which a period is 1 wide and a lane 1 high.
    outline: str
    tone: str
    label: Any
    hours: str


def strips_of(outcome: DayOutcome, findings: Sequence[Finding]) -> dict[str, Any]:
    """The context of `nominations/strips.html`. A zone without a finding has no strip."""
    periods, labels = len(outcome.basis), outcome.labels
    flags: dict[str, dict[Kind, Flags]] = defaultdict(
        lambda: defaultdict(lambda: np.zeros(periods, dtype=np.bool_))
    )
    for each in findings:
        flags[each.zone][each.kind] |= each.problem.signed_kw != 0

    def lane(kind: Kind, marked: Flags) -> Lane:
        spans = spans_of(marked)
        outline = "".join(f"M{a - 1} {LANES[kind]}H{b}v1H{a - 1}z" for a, b in spans)
        hours = ", ".join(outcome.hours_of(*span) for span in spans)
        return Lane(outline, TONES[kind], KINDS[kind], hours)

    return {
        "periods": periods,
        "closed": outcome.basis.count(None),
        "marks": [(f"{100 * labels.index(h) / periods:.2f}%", h) for h in MARKED_HOURS],
        "zones": [
            (zone, [lane(*each) for each in flags[zone].items()]) for zone in north_to_south(flags)
        ],
    }
