"""Wall time and memory, and the kinds of target that they are held to."""

import os
import subprocess
import sys
import timeit
import tracemalloc
from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
MEGABYTE = 1_000_000
GROWTH_LIMIT = 12


class Result(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int


def report(results: Iterable[Result]) -> int:
    """Prints a Markdown table, and gives the exit code."""
    print("| Work | Target | Measured | Met |\n| --- | --- | --- | --- |", flush=True)
    all_met = True
    for work, target, measured, met in results:
        print(f"| {work} | {target} | {measured} | {'yes' if met else 'no'} |", flush=True)
        all_met &= met
    return 0 if all_met else 1


def best_seconds(work: Callable[[], object], repeats: int = 5, calls: int = 1) -> float:
    """Per call, in the run that other programs disturbed least. The garbage collector is off."""
    return min(timeit.repeat(work, number=calls, repeat=repeats)) / calls


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and numpy hold at once for this work."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def cost_of_call(work: Callable[[], object], repeats: int = 5, calls: int = 1) -> Cost:
    return Cost(best_seconds(work, repeats, calls), peak_bytes(work))


def cost_of_python(*arguments: str | Path, repeats: int = 3) -> Cost:
    """A new Python process from start to exit: its best time and its largest resident memory."""
    command = [sys.executable, "-m", "benchmarks.stopwatch", sys.executable, *arguments]
    with TemporaryDirectory() as cache:
        # An installation has its bytecode compiled; here the first run leaves it for the others.
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        runs = [subprocess.check_output(command, cwd=ROOT, env=env).split() for _ in range(repeats)]
    return Cost(min(float(seconds) for seconds, _ in runs), max(int(peak) for _, peak in runs))


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def size(byte_count: int) -> str:
    return f"{byte_count / MEGABYTE:,.0f} MB"


def within(work: str, seconds: float, limit_seconds: float) -> Result:
    limit = f"{limit_seconds * 1000:g} ms" if limit_seconds < 1 else f"{limit_seconds:g} s"
    return Result(work, limit, duration(seconds), seconds <= limit_seconds)


def speed_up(work: str, seconds: float, baseline: str, base_seconds: float, times: int) -> Result:
    ratio = base_seconds / seconds
    measured = f"{ratio:.1f} times: {duration(seconds)} against {duration(base_seconds)}"
    return Result(work, f"{times} times as fast as {baseline}", measured, ratio >= times)


def growth(work: str, small: Cost, large: Cost) -> Result:
    """What ten times the units cost."""
    time, memory = large.seconds / small.seconds, large.peak_bytes / small.peak_bytes
    return Result(
        work,
        f"{GROWTH_LIMIT} times the time and memory at most",
        f"{time:.1f} times the time ({duration(large.seconds)}), "
        f"{memory:.1f} times the memory ({size(large.peak_bytes)})",
        max(time, memory) <= GROWTH_LIMIT,
    )
