"""`congrua guarantee_capacity`: the PCE's guarantee capacity, from a file."""

import json
from decimal import Decimal, localcontext
from typing import Any

from django.core.management.base import CommandParser

from guarantees.accounts.rules.statement import capacity_of
from guarantees.accounts.statement_file import read_statement
from guarantees.cover.rules.deadline import deadline
from markets.common.calendar import ROME
from markets.common.file_command import FileCommand, day_argument
from markets.common.quantities import to_cents

# Enough for any product of the figures that a statement may hold.
DIGITS = 80


class Command(FileCommand):
    help = "Prints the guarantee capacity of a PCE statement, as JSON."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("statement", metavar="STATEMENT.json", help="Or - for standard input.")
        parser.add_argument(
            "--on",
            type=day_argument,
            metavar="YYYY-MM-DD",
            help="The day of the calculation, from which an adjustment's deadline counts.",
        )
        super().add_arguments(parser)

    def produce(self, **options: Any) -> bytes:
        today = options["on"]
        with localcontext(prec=DIGITS):
            statement = read_statement(self.read(options["statement"]).content, today)
            capacity = capacity_of(statement, today)
            result: dict[str, Any] = {
                "guarantee_eur": _cents(capacity.guarantee_eur),
                "exposure_eur": _cents(capacity.exposure_eur),
                "capacity_eur": _cents(capacity.capacity_eur),
                "weeks": {str(monday): _cents(eur) for monday, eur in capacity.weeks.items()},
            }
            if capacity.capacity_eur < 0:
                top_up_eur = capacity.top_up_eur
                result["top_up_eur"] = None if top_up_eur is None else _cents(top_up_eur)
                if today:
                    result["deadline"] = deadline(today).astimezone(ROME).isoformat()
        return f"{json.dumps(result, indent=2)}\n".encode()


def _cents(amount_eur: Decimal) -> str:
    return f"{to_cents(amount_eur):f}"
