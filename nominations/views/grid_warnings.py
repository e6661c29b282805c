"""The preview's findings, each with the way to its cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from markets.common.portal.navigation import address
from nominations.queries import findings
from nominations.queries.explanations import margins_alone_note
from nominations.queries.outcome import DayOutcome
from nominations.queries.warnings import Alert, Cause, warnings_of
from nominations.views.grid_rows import balance_key

WARNINGS_SHOWN = 30
FINDINGS_SHOWN = 20

TONES = {
    Cause.MARGIN: "bad",
    Cause.POSITION: "bad",
    Cause.STRETCH: "info",
    Cause.BALANCE: "warn",
    Cause.NOT_NOMINATED: "warn",
}


@dataclass(frozen=True)
class Finding:
    alert: Alert

    @property
    def tone(self) -> str:
        return TONES[self.alert.cause]

    @property
    def key(self) -> str:
        alert = self.alert
        is_balance = alert.cause == Cause.BALANCE
        return balance_key(alert.brp, alert.zone, alert.unit) if is_balance else alert.unit

    @property
    def query(self) -> str:
        """Of a page of the grid that holds its row."""
        alert = self.alert
        narrowed = {"zone": alert.zone} if alert.cause == Cause.BALANCE else {"q": alert.unit}
        return urlencode(narrowed | {"row": self.key, "period": str(alert.worst_period)})

    @property
    def ticket_url(self) -> str:
        """For a cut to the position: the priced basket that avoids it."""
        if self.alert.cause != Cause.POSITION:
            return ""
        page = address("nominations:basket", self.alert.day.timetable.day)
        return f"{page}?{urlencode({'zone': self.alert.zone})}"

    @property
    def periods(self) -> str:
        spans = [str(a) if a == b else f"{a}–{b}" for a, b in self.alert.spans]
        return ", ".join(spans[:4]) + ("…" if spans[4:] else "")

    @property
    def worst_time(self) -> str:
        return self.alert.day.labels[self.alert.worst_period - 1]


def findings_of(day: DayOutcome) -> dict[str, Any]:
    """The context of `nominations/grid_preview.html` and `grid_tally.html`."""
    alerts = warnings_of(day)
    counts = Counter(alert.cause for alert in alerts)
    return {
        "findings": [Finding(alert) for alert in alerts[:WARNINGS_SHOWN]],
        "finding_count": len(alerts),
        "tally": [(cause.label, tone, counts[cause]) for cause, tone in TONES.items()],
        "any_open": any(day.basis),
        "caveat": margins_alone_note() if day.margins_alone.any() else "",
    }


def summary_of(found: Sequence[findings.Finding]) -> dict[str, Any]:
    """For the same templates: the problems by their causes, which lead the units that they cut."""
    return {"problems": found[:FINDINGS_SHOWN], "problem_count": len(found)}
