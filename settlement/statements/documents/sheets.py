"""A statement for the books. Like every table, it is the same in every language."""

from collections.abc import Iterator

from django.utils import translation

from markets.common.calendar import flow_day
from markets.common.quantities import to_decimal
from markets.common.tables.writer import write_csv, write_workbook
from markets.ledger.queries import totals_by
from settlement.statements.documents.lines import HEADER, line_rows
from settlement.statements.models import Statement
from settlement.statements.wording import NO_INVOICE

_LINES = ("statement", *HEADER, "is_correction")
_DAY = HEADER.index("day")


def statement_csv(statement: Statement) -> bytes:
    """Lines alone, so that a column's sum is the statement's total."""
    note = _note()
    return write_csv((*_LINES, "note"), ((*row, note) for row in _lines(statement)))


def statement_xlsx(statement: Statement) -> bytes:
    facts = {
        "statement": statement.number,
        "operator": statement.operator_id,
        "operator_name": statement.operator_name,
        "counterparty": statement.counterparty,
        "first_day": statement.first_day,
        "last_day": statement.last_day,
        "closed_on": flow_day(statement.closed_at),
        "due_by": statement.due_by,
        "net_eur": statement.net_eur,
        "vat_eur": statement.vat_eur,
        "gross_eur": statement.gross_eur,
        "note": _note(),
    }
    booked_by = ("market", "item", "side", "vat_code")
    totals = [
        (*key, to_decimal(basis_points, 2), *total)
        for (*key, basis_points), total in totals_by(
            statement.lines, *booked_by, "vat_basis_points"
        ).items()
    ]
    amounts = ("vat_percent", "energy_mwh", "net_eur", "vat_eur", "gross_eur")
    return write_workbook(
        {
            "statement": (list(facts), [list(facts.values())]),
            "totals": ((*booked_by, *amounts), totals),
            "lines": (_LINES, _lines(statement)),
        }
    )


def _lines(statement: Statement) -> Iterator[tuple[object, ...]]:
    number, days = statement.number, set(statement.span)
    return ((number, *row, row[_DAY] not in days) for row in line_rows(statement.lines))


def _note() -> str:
    with translation.override("en"):
        return str(NO_INVOICE)
