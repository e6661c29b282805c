"""Shows what the check would do, to what stands registered and to what is not yet sent."""

from dataclasses import dataclass
from datetime import date
from functools import partial

from markets.common import clock
from markets.common.actors import Actor, require_trader
from markets.common.intake.arrival import weigh, weigh_values
from markets.common.intake.kinds import Receipt
from markets.common.series import Cells
from markets.common.tables import Document, read_table
from markets.registry.queries.fleet import codes_meant
from markets.timetable.queries import market_day
from nominations.queries.forecast import forecast
from nominations.queries.outcome import DayOutcome
from nominations.services.submit import cells_to_register
from nominations.services.validity import NOMINATIONS, checked_days


@dataclass(frozen=True)
class Preview:
    day: DayOutcome
    # What would become of the document's rows.
    receipt: Receipt
    # The rows that a submission would store.
    unsent: Cells | None


def preview_nominations(
    actor: Actor, day: date, document: Document | None = None, brp: str = ""
) -> Preview:
    """Stores nothing. Raises `Refused` for a document that a submission would find invalid."""
    now, receipt = clock.now(), Receipt()
    timetable, unsent = market_day(day), None
    if document is not None:
        require_trader(actor)
        weigh(document)
        check = partial(checked_days, actor, chosen=day, now=now)
        known = partial(codes_meant, actor)
        table = read_table(
            document, NOMINATIONS, check=check, check_sound=False, day=day, known_codes=known
        )
        weigh_values(table.frame.height)
        receipt.notes += table.notes
        [(timetable, unsent)] = cells_to_register(actor, table, day, now, receipt)
    return Preview(forecast(actor, timetable, now, brp, unsent), receipt, unsent)
