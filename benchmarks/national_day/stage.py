"""The market that the day is played on: its accounts, and its clock."""

import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from decimal import Decimal

import polars as pl
from django.db.models import QuerySet
from django.test import Client
from django.utils import timezone

from benchmarks.national_day import tables
from benchmarks.national_day.callers import Caller, Record
from benchmarks.national_day.fleet import Fleet
from benchmarks.national_day.site import Site
from guarantees.cover.models import Guarantee
from guarantees.cover.services.confirmation import confirm_guarantee
from guarantees.cover.services.guarantees import declare_guarantee
from markets.common import clock
from markets.common.actors import Role
from markets.common.models import MarketClock
from markets.registry.models import Operator, User
from markets.registry.services.users import issue_token
from markets.timetable.models import Run
from markets.timetable.services.sandbox import start_sandbox
from tests.market import STAFF
from tests.processes import eventually

SURETY_EUR = Decimal(500_000_000)
# The clock stops this far short of a gate, and runs through it by itself.
LEAD = timedelta(seconds=0.3)
RUN_PATIENCE_SECONDS = 900
SENDERS_AT_ONCE = 2


class Stage:
    def __init__(self, site: Site, fleet: Fleet, start: datetime, every_gate: bool) -> None:
        """Without `every_gate`, the clock stops only at the gates of the fleet's own flow day."""
        self.site, self.fleet, self.record = site, fleet, Record()
        self._every_gate = every_gate
        start_sandbox(STAFF, start)
        self._offset = MarketClock.objects.get().offset
        Operator.objects.create(code=tables.TERNA, name="Terna", is_terna=True)
        self.staff, self.terna = self._account(None), self._account(tables.TERNA)
        self.callers: dict[str, Caller] = {}

    def admit_operators(self) -> None:
        self.staff.insist("operators/", tables.operators(self.fleet))
        self.terna.insist("units/", tables.units(self.fleet))
        self.callers = {code: self._account(code) for code in self.fleet.operators}

    def give_guarantees(self) -> None:
        last_day = self.fleet.day + timedelta(days=365)
        for code in self.fleet.operators:
            surety = declare_guarantee(
                STAFF, code, Guarantee.Kind.SURETY, SURETY_EUR, code, last_day=last_day
            )
            confirm_guarantee(STAFF, surety, clock.now())

    def now(self) -> datetime:
        """Market time, without asking the database."""
        return timezone.now() + self._offset

    def send(self, route: str, table: pl.DataFrame, **query: object) -> None:
        """Each sender's rows, as one upload."""

        def upload(rows: pl.DataFrame) -> None:
            caller = self.callers[rows["sender"][0]]
            caller.insist(route, rows.drop("sender"), day=self.fleet.day, **query)

        with ThreadPoolExecutor(SENDERS_AT_ONCE) as pool:
            list(pool.map(upload, table.partition_by("sender")))

    def go_to(self, instant: datetime) -> None:
        stops = Run.objects.filter(due_at__lte=instant).exclude(state=Run.State.DONE)
        if not self._every_gate:
            stops = stops.filter(day=self.fleet.day)
        while run := stops.first():
            self.pass_gate(run.due_at)
        self._move_clock(instant)

    def pass_gate(self, at: datetime) -> None:
        self.approach(at)
        finals = Run.objects.filter(job="final-check", day=self.fleet.day, due_at=at)
        if finals.exists():
            self.await_runs(finals)
            self.record.lateness.append((self.now() - at).total_seconds())
        self.await_runs(Run.objects.filter(due_at__lte=at))

    def approach(self, at: datetime) -> None:
        self._move_clock(at - LEAD)

    def await_runs(self, runs: QuerySet[Run]) -> None:
        def are_done() -> bool:
            if failed := Run.objects.filter(state=Run.State.FAILED).first():
                raise SystemExit(f"The run of {failed} failed:\n{failed.error}")
            return not runs.exclude(state=Run.State.DONE).exists()

        eventually(are_done, RUN_PATIENCE_SECONDS)

    def let_time_pass_unattended(self, span: timedelta) -> None:
        clock.set_to(clock.now() + span)
        self._offset = MarketClock.objects.get().offset

    def _move_clock(self, to: datetime) -> None:
        # Any nearer, and the instant might be past by the time that the request is read.
        if (wait := to - self.now()) < timedelta(seconds=10):
            time.sleep(max(0, wait.total_seconds()))
            return
        self.staff.insist("clock/", {"to": to.isoformat()})
        self._offset = MarketClock.objects.get().offset
        eventually(lambda: not clock.is_catching_up(), RUN_PATIENCE_SECONDS)

    def _account(self, operator: str | None) -> Caller:
        name = f"desk@{operator}" if operator else "staff"
        user = User.objects.create_user(
            name,
            f"{operator or 'staff'}@example.org".lower(),
            operator_id=operator,
            role=Role.TRADER,
            is_staff=not operator,
        )
        browser = Client()
        browser.force_login(user, "django.contrib.auth.backends.ModelBackend")
        _, token = issue_token(STAFF, user, "national day")
        return Caller(self.site.url, token, browser.cookies["sessionid"].value, self.record)
