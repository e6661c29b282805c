"""A flow day's gates, each with its runs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.utils.translation import gettext, ngettext, pgettext

from markets.common.admin import display
from markets.common.portal.formats import figure, instant_label
from markets.timetable.jobs import job_label
from markets.timetable.models import Run
from markets.timetable.queries import Amendment
from markets.timetable.rules.gates import Gate, GateKind
from markets.timetable.rules.order import is_fixed
from markets.timetable.wording import KIND_LABELS, gate_label, summary_label

TONES: dict[str, str] = {
    Run.State.RUNNING: "warn",
    Run.State.DONE: "good",
    Run.State.FAILED: "bad",
}
# The figures of the final checks that add up over a day.
ADDED_UP = ("changed", "balances")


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
    # What staff made of the gate's result.
    amendment: Amendment | None = None

    @property
    def is_routine(self) -> bool:
        """A period's gate at which nothing has gone wrong, and which staff haven't touched."""
        in_trouble = self.run is not None and bool(self.run.error)
        return bool(self.gate.period) and not (in_trouble or self.is_failed or self.gate.moved_from)

    @property
    def is_movable(self) -> bool:
        return self.is_ahead and not is_fixed(self.gate)

    @property
    def is_failed(self) -> bool:
        return self.run is not None and self.run.state == Run.State.FAILED

    @property
    def label(self) -> str:
        return gate_label(self.gate)

    @property
    def job(self) -> str:
        return job_label(self.run.job) if self.run else ""

    @property
    def state(self) -> str:
        if self.amendment and self.amendment.is_annulled:
            return display.badge(pgettext("auction", "Annulled"), "bad")
        if self.amendment:
            return display.badge(pgettext("auction", "Corrected"), "warn")
        if self.run:
            return state_badge(self.run)
        return gettext("To come") if self.is_ahead else gettext("Passed")

    @property
    def duration(self) -> str:
        return duration_label(self.run) if self.run else ""

    @property
    def result(self) -> str:
        """The last line of the error, or else the run's summary. An amendment gives its reason."""
        if self.amendment:
            return f"{instant_label(self.amendment.at)}: {self.amendment.reason}"
        if self.run is None:
            return ""
        return self.run.error.strip().rpartition("\n")[2] or summary_label(self.run.summary)


@dataclass(frozen=True)
class Fold:
    """The routine lines of one kind of gate, soonest first."""

    lines: list[Line]
    is_fold = True

    @property
    def gate(self) -> Gate:
        """The next, or else the last. The fold stands in its place."""
        return next((line for line in self.lines if line.is_ahead), self.lines[-1]).gate

    @property
    def is_next(self) -> bool:
        return any(line.is_next for line in self.lines)

    @property
    def label(self) -> str:
        count = len(self.lines)
        label = ngettext("%(kind)s, %(count)s period", "%(kind)s, %(count)s periods", count)
        return label % {"kind": KIND_LABELS[self.gate.kind], "count": count}

    @property
    def job(self) -> str:
        return self.lines[0].job

    @property
    def states(self) -> list[tuple[str, int]]:
        return list(Counter(line.state for line in self.lines).items())

    @property
    def result(self) -> str:
        summaries = [line.run.summary for line in self.lines if line.run]
        names = [name for name in ADDED_UP if any(name in each for each in summaries)]
        return summary_label({name: sum(each.get(name, 0) for each in summaries) for name in names})


def lines(
    gates: Iterable[Gate], runs: Iterable[Run], now: datetime, amendments: Iterable[Amendment] = ()
) -> Iterator[Line]:
    runs_at: dict[str, list[Run | None]] = defaultdict(list)
    for run in runs:
        runs_at[run.gate].append(run)
    amended = {each.gate: each for each in amendments}
    in_order = sorted(gates, key=lambda gate: gate.at)
    next_at = next((gate.at for gate in in_order if gate.at > now), None)
    for gate in in_order:
        for each in runs_at[gate.name] or [None]:
            # A reopened session is annulled until it has run again, and its run says more.
            is_over = gate.at <= now and (each is None or each.state == Run.State.DONE)
            amendment = amended.get(gate.name) if is_over else None
            yield Line(gate, each, gate.at > now, gate.at == next_at, amendment)


def folded(all_lines: Sequence[Line]) -> list[Line | Fold]:
    routine: dict[GateKind, list[Line]] = defaultdict(list)
    shown: list[Line | Fold] = []
    for line in all_lines:
        if line.is_routine:
            routine[line.gate.kind].append(line)
        else:
            shown.append(line)
    return sorted([*shown, *map(Fold, routine.values())], key=lambda line: line.gate.at)
