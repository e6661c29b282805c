from collections.abc import Iterator
from datetime import date
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from config.market_day import DAY_AUDITS
from markets.common.chain import breaks_in_chain, chain_head
from markets.common.models import JournalEntry
from markets.positions.models import Session
from markets.timetable.audit import differences, finished_runs
from markets.timetable.models import Run


class Command(BaseCommand):
    help = (
        "Computes every run of a flow day again from its stored inputs, checks the journal's "
        "chain, and reports any difference. It changes nothing."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("day", type=date.fromisoformat, metavar="DAY", help="as 2026-03-10")
        parser.add_argument(
            "--head",
            metavar="DIGEST",
            help="an earlier end of the chain, which must still be in it",
        )

    def handle(self, day: date, head: str | None, **options: Any) -> None:
        runs = finished_runs(day)
        if not runs and not Session.objects.filter(day=day).exists():
            raise CommandError(f"No run of {day} has finished, and nothing was traded.")
        found = 0
        for line in self._findings(day, runs, head):
            self.stdout.write(line)
            found += 1
        if found:
            raise CommandError(f"Differences found: {found}.")
        link, digest = chain_head()
        self.stdout.write(f"No difference in the {len(runs)} runs of {day}.")
        self.stdout.write(
            f"The journal's chain is whole. It has {link} links, and ends in {digest}"
        )

    def _findings(self, day: date, runs: list[Run], head: str | None) -> Iterator[str]:
        for run in runs:
            yield from (f"{run.job} at {run.gate}: {line}" for line in differences(run))
        for market, audit in DAY_AUDITS.items():
            yield from (f"{market}: {line}" for line in audit(day))
        yield from (f"journal: {line}" for line in breaks_in_chain())
        if head and not JournalEntry.objects.filter(digest=head).exists():
            yield f"journal: the chain no longer holds {head}"
