from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from config.archive.months import lent
from config.archive.rows import ArchiveError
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
        parser.add_argument("--file", type=Path, help="the day's archive, if that has moved")

    def handle(self, day: date, head: str | None, file: Path | None = None, **options: Any) -> None:
        try:
            with lent(day, file) as archive:
                if archive:
                    self.stdout.write(f"Reading {day} from {archive}")
                audited, found = self._audit_day(day)
        except (ArchiveError, OSError) as error:
            raise CommandError(error) from error
        found += self._report(self._journal(head))
        if found:
            raise CommandError(f"Differences found: {found}.")
        link, digest = chain_head()
        self.stdout.write(f"No difference in the {audited} runs of {day}.")
        self.stdout.write(
            f"The journal's chain is whole. It has {link} links, and ends in {digest}"
        )

    def _audit_day(self, day: date) -> tuple[int, int]:
        """Counts its runs, and the differences."""
        runs = finished_runs(day)
        if not runs and not Session.objects.filter(day=day).exists():
            raise CommandError(f"No run of {day} has finished, and nothing was traded.")
        return len(runs), self._report(self._findings(day, runs))

    def _report(self, findings: Iterator[str]) -> int:
        found = 0
        for line in findings:
            self.stdout.write(line)
            found += 1
        return found

    def _findings(self, day: date, runs: list[Run]) -> Iterator[str]:
        for run in runs:
            yield from (f"{run.job} at {run.gate}: {line}" for line in differences(run))
        for market, audit in DAY_AUDITS.items():
            yield from (f"{market}: {line}" for line in audit(day))

    def _journal(self, head: str | None) -> Iterator[str]:
        yield from (f"journal: {line}" for line in breaks_in_chain())
        if head and not JournalEntry.objects.filter(digest=head).exists():
            yield f"journal: the chain no longer holds {head}"
