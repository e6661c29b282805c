from argparse import ArgumentTypeError
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import Any, get_args

import polars as pl
from django.core.management.base import CommandError, CommandParser

from markets.auctions.rules.book import MICRO, TIME_LIMIT_SECONDS, Book, ClearingFailed, PriceLimits
from markets.auctions.rules.clearing import clear
from markets.auctions.rules.validity import note_on_decimals
from markets.auctions.rules.verifier import verify
from markets.auctions.table_clearing.market import market_of
from markets.auctions.table_clearing.reading import LONGEST_DAY_MINUTES, read_offers
from markets.auctions.table_clearing.writing import fallback_note, result_files, summary_json
from markets.common.faults import Refused
from markets.common.file_command import STANDARD_STREAM, FileCommand, write_whole
from markets.common.link_table import read_limits
from markets.common.tables import Table, Upload
from markets.timetable.rules.parameters import AuctionRules, PriceRange, Ties
from markets.timetable.rules.rulebooks import BUILT_IN

DEFAULT_RULES = "tide"


def _price_ranges(rules: AuctionRules) -> dict[str, PriceRange]:
    return {"MGP": rules.day_ahead_prices, "MI-A": rules.intraday_prices}


RULES = BUILT_IN[DEFAULT_RULES].auctions
PRICE_RANGES = _price_ranges(RULES)


def seconds_argument(text: str) -> float:
    try:
        if 0 <= float(text) < inf:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of seconds")


def _require_same_periods(links: pl.DataFrame, book: Book) -> None:
    """Limits by quarter-hours beside hourly offers would be taken for other hours."""
    beyond = links.filter(pl.col("period") * book.period_minutes > LONGEST_DAY_MINUTES)
    if beyond.height:
        row, period = beyond.select("row", "period").row(0)
        raise CommandError(
            f"Row {row} of the limits, column period: no day has a period {period} of "
            f"{book.period_minutes} minutes. Limits count in the shortest length among the offers."
        )


class Command(FileCommand):
    help = "Clears a table of offers, writes the results to a folder and prints a summary as JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "offers", metavar="OFFERS", help="A row per offer and period; - reads standard input."
        )
        parser.add_argument(
            "--limits", metavar="LIMITS", help="The links' limits. Without it no zones are linked."
        )
        parser.add_argument(
            "--out",
            dest="folder",
            metavar="DIR",
            type=Path,
            required=True,
            help="It gets prices.csv, accepted.csv, flows.csv and pun.csv.",
        )
        parser.add_argument(
            "--time-limit",
            metavar="SECONDS",
            type=seconds_argument,
            default=TIME_LIMIT_SECONDS,
            help="For the whole clearing. By default %(default)d.",
        )
        parser.add_argument(
            "--market",
            choices=list(PRICE_RANGES),
            default="MGP",
            help="Whose price limits hold. By default %(default)s.",
        )
        parser.add_argument(
            "--rules",
            choices=list(BUILT_IN),
            default=DEFAULT_RULES,
            help="The rulebook that gives the price limits and the ties. By default %(default)s.",
        )
        parser.add_argument(
            "--ties",
            choices=get_args(Ties),
            help="How like offers at the money share the room. By default as the rulebook says.",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options | {"out": STANDARD_STREAM})

    def produce(self, **options: Any) -> bytes:
        rules = BUILT_IN[options.get("rules", DEFAULT_RULES)].auctions
        allowed = _price_ranges(rules)[options["market"]]
        prices = PriceLimits(allowed.floor_eur * MICRO, allowed.cap_eur * MICRO)
        offers = self._table(options["offers"], lambda upload: read_offers(upload, prices))
        links = None if options["limits"] is None else self._table(options["limits"], read_limits)
        self.report(list(note_on_decimals(offers, rules.decimals_without_note)))
        book, limits = market_of(offers, links, prices, options.get("ties") or rules.ties)
        if links is not None:
            _require_same_periods(links, book)
        folder = Path(options["folder"])
        try:
            # Before the clearing, so that a wrong folder doesn't waste it.
            folder.mkdir(parents=True, exist_ok=True)
            clearing = clear(book, limits, options["time_limit"])
            if faults := verify(book, limits, clearing):
                raise ClearingFailed("\n".join(["The verifier rejects the result.", *faults]))
            for name, content in result_files(offers, book, clearing).items():
                write_whole(folder / name, content)
        except ClearingFailed as failure:
            raise CommandError(str(failure)) from failure
        except OSError as error:
            raise CommandError(f"Cannot write in {folder}: {error.strerror}.") from error
        if clearing.clipped:
            self.stderr.write("Note: no prices within the limits fit, so some are clipped.", str)
        if note := fallback_note(offers, book, clearing):
            self.stderr.write(f"Note: {note}", str)
        return summary_json(offers, book, clearing)

    def _table(self, name: str, read: Callable[[Upload], Table]) -> pl.DataFrame:
        upload = self.read(name)
        try:
            table = read(upload)
        except Refused as refusal:
            raise CommandError(f"{upload.name}:\n{refusal}") from refusal
        self.report(table.notes)
        return table.frame
