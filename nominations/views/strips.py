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


class Stretch(NamedTuple):
    """An unbroken run of periods. `start` counts from 0."""

    start: int
    length: int
    lane: int
    tone: str
    label: Any
    hours: str


def strips_of(outcome: DayOutcome, findings: Sequence[Finding]) -> dict[str, Any]:
    """The context of `nominations/strips.html`. A zone without a finding has no strip."""
    periods, labels = len(outcome.basis), [*outcome.labels, "24:00"]
    flags: dict[str, dict[Kind, Flags]] = defaultdict(
        lambda: defaultdict(lambda: np.zeros(periods, dtype=np.bool_))
    )
    for each in findings:
        flags[each.zone][each.kind] |= each.problem.signed_kw != 0

    def stretches(zone: str) -> list[Stretch]:
        return [
            Stretch(
                a - 1,
                b - a + 1,
                LANES[kind],
                TONES[kind],
                KINDS[kind],
                f"{labels[a - 1]}–{labels[b]}",
            )
            for kind, marked in flags[zone].items()
            for a, b in spans_of(marked)
        ]

    return {
        "periods": periods,
        "closed": outcome.basis.count(None),
        "marks": [(f"{100 * labels.index(h) / periods:.2f}%", h) for h in MARKED_HOURS],
        "zones": [(zone, stretches(zone)) for zone in north_to_south(flags)],
    }
