"""The clearing of an auction, beside one bare linear programme and beside ASSUME."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import numpy as np

from benchmarks.auction_books import invent_book, invent_limits, write_tables
from benchmarks.measuring import (
    MEGABYTE,
    Result,
    best_seconds,
    cost_of_python,
    duration,
    size,
    speed_up,
)
from benchmarks.peers import NOT_RUN, run_peer
from markets.auctions.rules.book import TIME_LIMIT_SECONDS, Book
from markets.auctions.rules.clearing import clear
from markets.auctions.rules.clearing.market import Market
from markets.auctions.rules.clearing.matrix import side_by_side
from markets.auctions.rules.clearing.solver import Program
from markets.auctions.rules.verifier import verify

OFFERS = 240_000
LIMITS = invent_limits()
MEMORY_LIMIT = 1000 * MEGABYTE
LIMIT_SECONDS = 60
PRO_RATA_TIMES = 1.5


class Run(NamedTuple):
    seconds: float
    welfare_eur: float
    gap: float = 0.0


def run() -> Iterator[Result]:
    with TemporaryDirectory() as folder:
        tables = Path(folder, "offers.csv"), Path(folder, "limits.csv")
        yield from _simple_offers(*tables)
        yield from _some_blocks(*tables)
    book = invent_book(OFFERS, 500, (15, 30, 60))
    mixed, work = (
        _congrua(book, LIMIT_SECONDS),
        f"{OFFERS:,} offers of mixed lengths and 500 blocks",
    )
    yield Result(
        work,
        "A valid result in 60 s, within 0.01% of the bound",
        f"{duration(mixed.seconds)}, within {mixed.gap:.6%}",
        mixed.seconds <= 60 and mixed.gap <= 1e-4,
    )
    yield _pro_rata(work, book, mixed, repeats=1)


def _simple_offers(offers: Path, limits: Path) -> Iterator[Result]:
    book = invent_book(OFFERS)
    write_tables(book, offers, limits)
    ours, peer = min(_congrua(book) for _ in range(5)), _assume(offers, limits)
    if peer and abs(peer.welfare_eur - ours.welfare_eur) > 1:
        raise SystemExit("Congrua and ASSUME disagree on the welfare of simple offers.")
    work = f"{OFFERS:,} simple offers, in memory, with ties, rounding and verifier"
    yield _against(peer, work, ours.seconds, times=50)
    yield _pro_rata(work, book, ours, repeats=5)
    bare = _bare_seconds(book)
    measured = f"{ours.seconds / bare:.2f} times: {duration(ours.seconds)} against {duration(bare)}"
    yield Result(work, "1.5 times the bare LP at most", measured, ours.seconds <= 1.5 * bare)

    arguments = (offers, "--limits", limits, "--out", offers.with_name("out"))
    cost = cost_of_python("manage.py", "clear_auction", *arguments)
    work = f"{OFFERS:,} simple offers, file to file"
    yield _against(peer, work, cost.seconds, times=20)
    yield Result(work, "Under 1 GB", size(cost.peak_bytes), cost.peak_bytes < MEMORY_LIMIT)


def _some_blocks(offers: Path, limits: Path) -> Iterator[Result]:
    book = invent_book(OFFERS // 10, 50)
    write_tables(book, offers, limits)
    ours, peer = min(_congrua(book) for _ in range(5)), _assume(offers, limits)
    work = f"{OFFERS // 10:,} offers and 50 blocks"
    yield _against(peer, work, ours.seconds, times=5)
    yield _pro_rata(work, book, ours, repeats=5)
    if peer:
        # ASSUME doesn't round to whole kW, which moves the welfare by cents.
        more_eur = round(ours.welfare_eur - peer.welfare_eur)
        yield Result(work, "No less welfare than ASSUME", f"{more_eur:+,} €", more_eur >= 0)


def _pro_rata(work: str, book: Book, in_turn: Run, repeats: int) -> Result:
    shared = min(_congrua(replace(book, ties="pro-rata"), LIMIT_SECONDS) for _ in range(repeats))
    times = shared.seconds / in_turn.seconds
    target = f"With pro-rata ties, {PRO_RATA_TIMES} times as long at most"
    return Result(work, target, f"{times:.2f} times", times <= PRO_RATA_TIMES)


def _congrua(book: Book, time_limit: float = TIME_LIMIT_SECONDS) -> Run:
    started = perf_counter()
    clearing = clear(book, LIMITS, time_limit)
    # That includes the verifier, which the clearing runs itself.
    seconds = perf_counter() - started
    if faults := verify(book, LIMITS, clearing):
        raise SystemExit(f"The verifier rejects the result. {faults[0]}")
    return Run(seconds, float(clearing.welfare_eur), clearing.gap)


def _assume(offers: Path, limits: Path) -> Run | None:
    printed = run_peer("assume_peer.py", offers, limits)
    return Run(**json.loads(printed)) if printed else None


def _against(peer: Run | None, work: str, seconds: float, times: int) -> Result:
    if peer:
        return speed_up(work, seconds, "ASSUME", peer.seconds, times)
    measured = f"{duration(seconds)}; {NOT_RUN}"
    return Result(work, f"{times} times as fast as ASSUME", measured, False)


def _bare_seconds(book: Book) -> float:
    """A column for each offer and arc, loaded and solved once, without presolve."""
    market = Market(book, LIMITS)
    columns = side_by_side(market.columns_of(np.arange(len(book))), market.arcs)
    cost = np.append(market.sign * market.price_eur, np.zeros(market.arcs.count))
    most_mw = np.append(book.quantity_kw, market.limit_kw) / 1000

    def solve() -> None:
        program = Program.balancing(np.zeros(market.nodes))
        program.add_columns(columns, cost, np.zeros(columns.count), most_mw)
        program.solve()

    return best_seconds(solve, repeats=3)
