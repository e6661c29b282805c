"""HiGHS under a deadline, and what a market reports when it could not reach its best result."""

from dataclasses import dataclass
from enum import StrEnum
from time import monotonic
from typing import Generic, TypeAlias, TypeVar

from highspy import Highs, HighsModelStatus, HighsStatus

Option: TypeAlias = bool | int | float | str
Name = TypeVar("Name")

# A forked worker would wait for ever on threads that only its parent has.
QUIET_AND_ALONE: dict[str, Option] = {"output_flag": False, "threads": 1}
# Enough to act on, and few enough for a notice.
MOST_CULPRITS = 10


class SolverFailed(Exception):
    """The solver gave no result."""


class OutOfTime(SolverFailed):
    """The deadline came first."""


class Stage(StrEnum):
    """Which result stands in for the best one."""

    BEST_VERIFIED = "best-verified"
    # Of an auction.
    WITHOUT_BLOCKS = "without-blocks"
    # Of balancing: no unit is started or stopped beyond its own programme.
    WITHOUT_SWITCHING = "without-switching"
    # Worked out in integers, with no solver.
    LAST_RESORT = "last-resort"


class Cause(StrEnum):
    TIME_LIMIT = "time-limit"
    NUMERICAL = "numerical"

    @classmethod
    def of(cls, failure: SolverFailed) -> "Cause":
        return cls.TIME_LIMIT if isinstance(failure, OutOfTime) else cls.NUMERICAL


@dataclass(frozen=True)
class Fallback(Generic[Name]):
    stage: Stage
    cause: Cause
    # The offers or units that caused it, the likeliest first. Only staff may see them.
    culprits: tuple[Name, ...] = ()


class Budget:
    """One time limit for all the solves of a result, as instants of `monotonic`.

    `least_seconds` is ample for a first result. A shorter limit ends the search on time, but
    doesn't interrupt that result, since the last resort would be much worse.
    """

    def __init__(self, seconds: float, least_seconds: float) -> None:
        self._start, self._seconds, self._least_seconds = monotonic(), seconds, least_seconds

    def search_until(self, share: float) -> float:
        """When to stop looking for a better result."""
        return self._start + share * self._seconds

    def solve_until(self, share: float) -> float:
        """When to interrupt the solver."""
        return self._start + share * max(self._seconds, self._least_seconds)


def new_highs(**options: Option) -> Highs:
    highs = Highs()
    set_options(highs, **QUIET_AND_ALONE | options)
    return highs


def set_options(highs: Highs, **options: Option) -> None:
    """HiGHS itself would go on without an option that it doesn't take."""
    for name, value in options.items():
        if highs.setOptionValue(name, value) != HighsStatus.kOk:
            raise SolverFailed(f"HiGHS takes no {name} of {value}.")


def run_until(highs: Highs, deadline: float) -> HighsModelStatus:
    """Raises `OutOfTime` if the deadline has passed. If it comes meanwhile, the status says so."""
    if (seconds := deadline - monotonic()) <= 0:
        raise OutOfTime("The time limit is reached.")
    # HiGHS holds its limit against all the runs of a model together.
    set_options(highs, time_limit=highs.getRunTime() + seconds)
    highs.run()
    return highs.getModelStatus()
