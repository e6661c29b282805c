"""The congruity check from one table to another, with no database."""

from datetime import date

from markets.common.faults import Fault
from markets.common.tables import Document, read_table
from markets.timetable.rules.parameters import NominationRules
from nominations.rules.congruity import Outcome, check
from nominations.table_check.desk import Desk, desk_of
from nominations.table_check.group_checks import missing_rows, require_sums_in_range
from nominations.table_check.layout import layout_for
from nominations.table_check.result import result_csv
from nominations.table_check.row_checks import require_sound_rows


def check_table(
    document: Document, rules: NominationRules, day: date | None = None
) -> tuple[bytes, list[Fault]]:
    """The result as CSV, and notes on how the table was read. Raises `Refused`."""
    desk, outcome, notes = checked_table(document, rules, day)
    return result_csv(desk, outcome, rules), notes


def checked_table(
    document: Document, rules: NominationRules, day: date | None = None
) -> tuple[Desk, Outcome, list[Fault]]:
    table = read_table(
        document,
        layout_for(rules, day),
        limited=False,
        check=lambda readable: require_sound_rows(readable.frame, rules, day),
        day=day,
    )
    desk = desk_of(table.frame)
    outcome = check(desk.units, desk.inputs, rules)
    require_sums_in_range(desk, outcome)
    return desk, outcome, table.notes + missing_rows(desk, outcome)
