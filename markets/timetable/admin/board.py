"""A flow day's gates, each with its runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext

from markets.common.admin import display
from markets.common.portal.formats import figure
from markets.timetable.jobs import job_label
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate
from markets.timetable.wording import gate_label, summary_label

TONES: dict[str, str] = {
    Run.State.RUNNING: "warn",
    Run.State.DONE: "good",
    Run.State.FAILED: "bad",
}


def state_badge(run: Run) -> str:
    return display.badge(run.get_state_display(), TONES.get(run.state, ""))


def duration_label(run: Run) -> str:
    if run.duration is None:
        return ""
    return f"{figure(round(run.duration.total_seconds() * 1000))} ms"


@dataclass(frozen=True)
class Line:
    gate: Gate
    # None at a gate at which no job runs.
    run: Run | None
    is_ahead: bool
    is_next: bool

    @property
    def label(self) -> str:
        return gate_label(self.gate)

    @property
    def job(self) -> str:
        return job_label(self.run.job) if self.run else ""

    @property
    def state(self) -> str:
        if self.run:
            return state_badge(self.run)
        return gettext("To come") if self.is_ahead else gettext("Passed")

    @property
    def duration(self) -> str:
        return duration_label(self.run) if self.run else ""

    @property
    def result(self) -> str:
        """The last line of the error, or else the run's summary."""
        if self.run is None:
            return ""
        return self.run.error.strip().rpartition("\n")[2] or summary_label(self.run.summary)


def lines(gates: Iterable[Gate], runs: Iterable[Run], now: datetime) -> Iterator[Line]:
    runs_at: dict[str, list[Run | None]] = defaultdict(list)
    for run in runs:
        runs_at[run.gate].append(run)
    in_order = sorted(gates, key=lambda gate: gate.at)
    next_at = next((gate.at for gate in in_order if gate.at > now), None)
    for gate in in_order:
        for each in runs_at[gate.name] or [None]:
            yield Line(gate, each, gate.at > now, gate.at == next_at)
