"""What a job is. `config/market_day.py` lists them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from django.conf import settings

from markets.common.wiring import wiring
from markets.timetable.models import Run
from markets.timetable.rules.gates import Gate, GateKind

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

# Stores a job's result, in the transaction that finishes the run, and sums it up for the board.
Commit: TypeAlias = Callable[[], Mapping[str, Any]]


@dataclass(frozen=True)
class Job:
    name: str
    label: "StrOrPromise"
    at: GateKind
    # Reads its inputs as they stood at `gate.at` and computes, outside any transaction.
    work: Callable[[Run, Gate], Commit]
    # It waits for the earlier runs of these jobs that cover any of its periods.
    after: tuple[str, ...] = ()
    # It waits for no run that is in trouble.
    punctual: bool = False
    queue: str = "gates"
    # Says how what a finished run published differs from what its stored inputs give.
    audit: Callable[[Run, Gate], Iterable[str]] = lambda run, gate: ()
    # It reads nothing that its runs of other days store, so it doesn't wait for them.
    each_day_alone: bool = False
    # As `work`, for several overdue runs of one day. It takes the first, and as many as it will.
    work_together: Callable[[Sequence[Run], Sequence[Gate]], Sequence[Commit]] | None = None
    # Jobs that store its inputs too, though it doesn't wait for them. A series ends at their runs.
    fed_by: tuple[str, ...] = ()


class Cue(NamedTuple):
    """What a sandbox's invented operators do at an instant. Later gates wait for it."""

    at: datetime
    # Says whether this call played it. Once played it is no longer due, even if it was refused.
    play: Callable[[], bool]


def cue_due(now: datetime) -> Cue | None:
    return wiring().next_cue(now) if settings.CONGRUA_SANDBOX else None


def all_jobs() -> dict[str, Job]:
    return {job.name: job for job in wiring().jobs}


def job_label(name: str) -> str:
    job = all_jobs().get(name)
    return str(job.label) if job else name
