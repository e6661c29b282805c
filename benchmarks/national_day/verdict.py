"""Holds the database to what the clients were told, and the answers to their targets."""

import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from http import HTTPStatus
from statistics import median, quantiles

from benchmarks.measuring import Result, duration, within
from benchmarks.national_day.callers import UNANSWERED, Call, Record
from guarantees.accounts.models import Transaction
from markets.auctions.models import AuctionResult
from markets.balancing.models import SessionResult
from markets.common.models import JournalEntry, Submission
from markets.continuous.models import Booking, Order
from markets.timetable.models import Run
from markets.timetable.queries import gates_on
from markets.timetable.rules.gates import GateKind
from nominations.models import CongruityCheck, Nomination
from tests.market import DAY
from tests.processes import eventually

READ_SECONDS, GATE_SECONDS = 0.2, 5


def integrity(record: Record, end: datetime) -> Iterator[Result]:
    lost, count = list(_lost(record)), len(record.acknowledged)
    yield none("Acknowledged writes that are missing", lost, f"of {count:,}")
    runs = Run.objects.filter(due_at__lte=end)
    yield none("Gates without exactly one result", list(_not_once(end)), f"of {len(runs)} runs")
    yield audit()


def audit() -> Result:
    eventually(lambda: not JournalEntry.objects.filter(link=None).exists())
    done = subprocess.run(["congrua", "audit", str(DAY)], capture_output=True, text=True)
    said = (done.stdout or done.stderr).splitlines()
    measured = " ".join(said[: 10 if done.returncode else 1])
    return Result("The audit", "no difference", measured, done.returncode == 0)


def service(record: Record) -> Iterator[Result]:
    calls = record.calls
    failed = [
        f"{call.status} {call.route}"
        for call in calls
        if call.status == UNANSWERED or call.status >= HTTPStatus.INTERNAL_SERVER_ERROR
    ]
    yield none("Requests that failed, or got a 5xx", failed, f"of {len(calls):,}")
    reads = [call for call in calls if call.method == "GET"]
    refused = [f"{call.status} {call.route}" for call in reads if call.status != HTTPStatus.OK]
    yield none("Reads that were refused", refused, f"of {len(reads):,}")
    yield within(f"95% of {len(reads):,} reads", _p95(reads), READ_SECONDS)
    slowest = f"The slowest of {len(record.lateness)} nomination gates, to its result"
    yield within(slowest, max(record.lateness), GATE_SECONDS)


def by_route(record: Record) -> Iterator[str]:
    routes = defaultdict(list)
    for call in record.calls:
        routes[call.method, call.route.rstrip("/").split("/")[0]].append(call)
    for (method, route), calls in sorted(routes.items()):
        statuses = dict(Counter(call.status for call in calls))
        seconds = [call.seconds for call in calls]
        yield (
            f"{method} {route}: {statuses}, half in {duration(median(seconds))}, "
            f"95% in {duration(_p95(calls))}, {sum(each > READ_SECONDS for each in seconds)} over "
            f"{READ_SECONDS:g} s, {sum(seconds):.0f} s in all"
        )


def of_reads(calls: list[Call]) -> str:
    """For a stretch of the day, to show which scene makes them slow."""
    if not (reads := [call for call in calls if call.method == "GET"]):
        return "no reads"
    slow = sum(call.seconds > READ_SECONDS for call in reads)
    return f"{len(reads):,} reads, 95% in {duration(_p95(reads))}, {slow} over {READ_SECONDS:g} s"


def _p95(calls: list[Call]) -> float:
    seconds = [call.seconds for call in calls]
    return quantiles(seconds, n=20, method="inclusive")[-1] if len(calls) > 1 else seconds[0]


def none(work: str, found: list[str], among: str) -> Result:
    measured = f"{len(found)} {among}" + "".join(f"; {each}" for each in sorted(set(found))[:10])
    return Result(work, "none", measured, not found)


def _lost(record: Record) -> Iterator[str]:
    submissions = set(Submission.objects.values_list("id", "status", "stored_count"))
    orders = set(Order.objects.values_list("id", "portfolio", "period"))
    deals = dict(Transaction.objects.values_list("id", "state"))
    for route, answer in record.acknowledged:
        if "stored_count" in answer:
            is_there = (answer["id"], answer["status"], answer["stored_count"]) in submissions
        elif route == "xbid-orders/":
            is_there = (answer["id"], answer["portfolio"], answer["period"]) in orders
        elif route.startswith("pce-transactions/"):
            is_there = deals.get(answer["id"]) == Transaction.State.CONFIRMED
        else:
            continue
        if not is_there:
            yield f"{route} {answer['id']}"
    if sum(route == "xbid-bookings/" for route, _ in record.acknowledged) > Booking.objects.count():
        yield "a booking"
    for submission, unit, period, power_kw in record.nominated:
        stored = Nomination.objects.filter(submission=submission, unit=unit).first()
        if stored is None or stored.quantity_kw[period - 1] != power_kw:
            yield f"the nomination of {unit} in submission {submission}"


def _not_once(end: datetime) -> Iterator[str]:
    journalled = Counter(
        JournalEntry.objects.filter(action="run").values_list("subject", flat=True)
    )
    for run in Run.objects.filter(due_at__lte=end):
        if run.state != Run.State.DONE or journalled[str(run)] != 1:
            yield str(run)
    results = Counter(
        [
            *CongruityCheck.objects.filter(day=DAY).values_list("run__gate", flat=True),
            *AuctionResult.objects.filter(session__day=DAY).values_list("session__name", flat=True),
            *SessionResult.objects.filter(day=DAY).values_list("name", flat=True),
        ]
    )
    publishing = (
        *(GateKind.NOMINATIONS, GateKind.PRELIMINARY_CHECK),
        *(GateKind.DAY_AHEAD, GateKind.INTRADAY, GateKind.MSD, GateKind.MB),
    )
    for gate in gates_on(DAY):
        if gate.kind in publishing and gate.at <= end and results[gate.name] != 1:
            yield f"{gate.name} has {results[gate.name]}"
