"""Starts a sandbox on the eve of a real day, and loads that day through the ordinary services."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

from django.db.models import Count

from config.demo.fleet import STAFF
from config.demo.guarantees import give_surety
from config.demo.progress import Step
from config.demo.sending import must_pass
from config.demo.story import advance_to
from config.replay import book
from config.replay.recognising import ZONAL_PRICES, Content, Part, data_files, parts_of
from markets.common.calendar import ONE_DAY, QUARTER_MINUTES, local_instant, period_count
from markets.common.faults import Refused
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import PRICE_DECIMALS, to_decimal
from markets.common.tables import Table, Upload, read_table
from markets.common.tables.writer import write_csv
from markets.positions.gme.formats.reading import Choice, read_results
from markets.positions.gme.services.awards import import_awards
from markets.positions.gme.services.results import import_results
from markets.positions.services.imports import import_positions
from markets.registry.models import Operator, Registration, Zone
from markets.registry.services.links import LINK_LIMITS, submit_link_limits
from markets.registry.services.margins import submit_margins
from markets.registry.services.operators import OPERATOR_TABLE
from markets.registry.services.units import register_units
from markets.timetable.queries import rulebook_on
from markets.timetable.services.sandbox import start_sandbox
from markets.timetable.services.schedule import schedule_rulebook
from nominations.services.submit import MARKET_NOMINATION_TABLE

# On the eve: before its first gate, and once nominations have opened.
BEFORE_THE_AUCTION, HANDOVER = time(9), time(14)
# What the real market made of the offers. A session is imported or cleared, never both.
OUTCOMES = {Content.PRICES, Content.POSITIONS, Content.AWARDS, Content.GME_RESULTS}
# No folder has real guarantees, and no offer is to fail for want of one.
AMPLE_EUR = Decimal(10**10)
NOTES_SHOWN = 3


class FolderFault(Exception):
    """Says which file, and what is wrong with it."""


@dataclass
class Replay:
    day: date
    rules: str | None
    parts: list[Part]
    # Whether MGP is cleared here, from the folder's offers.
    clears: bool
    # What the user should know, a sentence each.
    report: list[str] = field(default_factory=list)

    @classmethod
    def of_folder(cls, folder: Path, day: date, rules: str | None, *, clear: bool) -> "Replay":
        try:
            data, others = data_files(folder)
            files = [Upload(path.name, path.read_bytes()) for path in data]
        except OSError as error:
            raise FolderFault(f"{error.filename}: {error.strerror}") from error
        parts = []
        for file in files:
            with _faults_of(file):
                parts += parts_of(file)
        found = {part.content for part in parts}
        if Content.UNITS not in found:
            raise FolderFault(
                f"{folder} has no table of units. It needs one with the columns unit, brp, zone, "
                "type, min_mw and max_mw, and no period."
            )
        if clear and Content.OFFERS not in found:
            raise FolderFault(f"{folder} has no table of offers to clear.")
        has_positions = bool(found & {Content.POSITIONS, Content.AWARDS})
        clears = clear or (Content.OFFERS in found and not has_positions)
        left_out = OUTCOMES if clears else {Content.OFFERS}
        if clears:
            _require_gmes([part.file for part in parts if part.content == Content.GME_RESULTS], day)
        why = "MGP is cleared here" if clears else "MGP's results are imported; --clear clears it"
        report = [f"{path.name}: passed over, as it is no table" for path in others]
        report += [
            f"{part.file.name}: {part.content} left out, since {why}"
            for part in parts
            if part.content in left_out
        ]
        order = list(Content)
        parts = [part for part in parts if part.content not in left_out]
        parts.sort(key=lambda part: order.index(part.content))
        return cls(day, rules, parts, clears, report)

    def steps(self) -> list[Step]:
        eve = self.day - ONE_DAY
        start = local_instant(eve, BEFORE_THE_AUCTION if self.clears else HANDOVER)
        loads = {
            is_late: [
                Step(f"{part.file.name}: {part.content}", partial(self._load, part))
                for part in self.parts
                if (part.content == Content.NOMINATIONS) == is_late
            ]
            for is_late in (False, True)
        }
        auction = [
            Step("guarantees", lambda: self.fund(Operator.objects.values_list("code", flat=True))),
            Step("MGP", partial(advance_to, local_instant(eve, HANDOVER))),
        ]
        return [
            Step("the clock", partial(start_sandbox, STAFF, start, self.rules)),
            *loads[False],
            *(auction if self.clears else []),
            *loads[True],
        ]

    def fund(self, operators: Iterable[str]) -> None:
        for code in operators:
            give_surety(code, AMPLE_EUR, self.day + timedelta(days=365))

    def _load(self, part: Part) -> None:
        with _faults_of(part.file):
            sent = self._loaders()[part.content](part.file)
            must_pass(sent)
        self.report.append(f"{part.file.name}: {part.content}, {sent.stored_count:,} stored")
        # A column that one part of a table ignores is another part's.
        is_shared = sum(each.file is part.file for each in self.parts) > 1
        notes = [n for n in sent.notes if not (is_shared and n.code == "ignored_columns")]
        self.report += (f"{part.file.name}: {note.describe()}" for note in notes[:NOTES_SHOWN])

    def _loaders(self) -> dict[Content, Callable[[Upload], Submission]]:
        day = self.day
        return {
            Content.OPERATORS: partial(take, OPERATOR_TABLE, STAFF),
            Content.UNITS: partial(register_units, STAFF, add_operators=True),
            Content.LIMITS: self._load_limits,
            Content.MARGINS: partial(submit_margins, STAFF, day=day),
            Content.PRICES: self._load_prices,
            Content.GME_RESULTS: partial(import_results, STAFF, first_day=day, last_day=day),
            Content.POSITIONS: partial(import_positions, STAFF, day=day),
            Content.AWARDS: partial(import_awards, STAFF, day=day),
            Content.OFFERS: self._load_offers,
            Content.NOMINATIONS: partial(take, MARKET_NOMINATION_TABLE, STAFF, day=day),
        }

    def _load_limits(self, file: Upload) -> Submission:
        minutes = self._minutes_of(file, read_table(file, LINK_LIMITS, day=self.day))
        return submit_link_limits(STAFF, file, self.day, minutes)

    def _load_prices(self, file: Upload) -> Submission:
        """As one of GME's tables, row for row, so that a fault keeps its place."""
        prices = read_table(file, ZONAL_PRICES)
        length = f"PT{self._minutes_of(file, prices)}"
        cells = prices.frame.select("zone", "period", "price_micro_eur").iter_rows()
        rows = (
            (self.day, length, z, p, to_decimal(micro, PRICE_DECIMALS)) for z, p, micro in cells
        )
        content = write_csv(("day", "granularity", "zone", "period", "price"), rows)
        return import_results(STAFF, Upload(file.name, content))

    def _load_offers(self, file: Upload) -> Submission:
        offers, rulebook = book.read_book(file, self.day), rulebook_on(self.day)
        if (steps := book.most_steps(offers)) > rulebook.rules.auctions.steps:
            overrides = {"auctions": {"steps": steps}}
            schedule_rulebook(STAFF, "replay", self.day, rulebook.base, overrides)
            self.report.append(f"{file.name}: the rulebook now allows its {steps} offers a period")
        return book.load_book(file, offers, self.day)

    def _minutes_of(self, file: Upload, rows: Table) -> int:
        """A whole day's table that ends with the day's last hour counts hours."""
        last = rows.frame["period"].max()
        if "minutes" in rows.present or last != period_count(self.day, 60):
            return QUARTER_MINUTES
        self.report.append(f"{file.name}: its {last!s} periods are read as hours")
        return 60


def largest_brp() -> str:
    by_size = Registration.objects.current().values_list("brp").annotate(units=Count("id"))
    return by_size.order_by("-units", "brp")[0][0]


def _require_gmes(files: Iterable[Upload], day: date) -> None:
    """A damaged table is taken for GME's results too, and must not be left out with them."""
    zones = list(Zone.objects.values_list("code", flat=True))
    for file in files:
        with _faults_of(file):
            read_results(file, zones, Choice(first_day=day, last_day=day))


@contextmanager
def _faults_of(file: Upload) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        lines = (f"{file.name}: {line}" for line in str(refusal).splitlines())
        raise FolderFault("\n".join(lines)) from refusal
