"""Seeded auctions and balancing sessions with extreme figures: each must end verified, in time."""

from collections import Counter
from collections.abc import Callable, Iterator
from time import monotonic
from typing import Any

from benchmarks.extreme_books import extreme_market
from benchmarks.extreme_fleets import extreme_problem
from benchmarks.measuring import Result, duration
from markets.auctions.rules import verifier
from markets.auctions.rules.clearing import clear
from markets.balancing.rules import verification
from markets.balancing.rules.selection import select
from markets.common.solving import Stage

BOOKS, SESSIONS = 20_000, 500
TIME_LIMIT_SECONDS = 5


def run() -> Iterator[Result]:
    yield from auctions()
    yield from sessions()


def auctions() -> Iterator[Result]:
    work = f"{BOOKS:,} extreme books, half with pro-rata ties"
    return _tried(work, BOOKS, extreme_market, clear, verifier.verify, Stage.WITHOUT_BLOCKS)


def sessions() -> Iterator[Result]:
    def inputs(seed: int) -> tuple:
        return (extreme_problem(seed),)

    work = f"{SESSIONS:,} extreme sessions of balancing"
    return _tried(work, SESSIONS, inputs, select, verification.verify, Stage.WITHOUT_SWITCHING)


def _tried(
    work: str,
    count: int,
    inputs_of: Callable[[int], tuple],
    solve: Callable[..., Any],
    verify: Callable[..., list],
    simpler: Stage,
) -> Iterator[Result]:
    failed, slowest, fallbacks = [], 0.0, Counter[tuple[str, str]]()
    for seed in range(count):
        inputs, began = inputs_of(seed), monotonic()
        result = solve(*inputs, TIME_LIMIT_SECONDS)
        seconds = monotonic() - began
        slowest = max(slowest, seconds)
        if seconds > TIME_LIMIT_SECONDS or verify(*inputs, result):
            failed.append(seed)
        if result.fallback:
            fallbacks[result.fallback.stage, result.fallback.cause] += 1
    measured = f"{count - len(failed):,}; the slowest took {duration(slowest)}"
    if failed:
        measured += f"; seeds {failed[:10]} fail"
    yield Result(work, f"Each verified, within {TIME_LIMIT_SECONDS} s", measured, not failed)
    for stage in (Stage.BEST_VERIFIED, simpler, Stage.LAST_RESORT):
        causes = [f"{n} {cause}" for (each, cause), n in sorted(fallbacks.items()) if each == stage]
        yield Result(f"{work}: fallback {stage}", "Counted", ", ".join(causes) or "0", True)
