"""A statement for people to read, in the active language. Its CSV and XLSX list every line."""

from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext
from reportlab.platypus import Flowable

from markets.common.calendar import flow_day
from markets.common.portal.formats import day_label, euros, figure, megawatt_hours, span_label
from markets.common.quantities import to_decimal
from markets.ledger.queries import Total, totals_by
from markets.ledger.rules.terms import Market
from markets.ledger.wording import ITEMS, MARKETS, SHARES, SIDES
from settlement.statements.documents import typesetting as page
from settlement.statements.models import Statement
from settlement.statements.queries.summary import added, summary_of
from settlement.statements.wording import ESTIMATE, NO_INVOICE, SIGNS


def statement_pdf(statement: Statement) -> bytes:
    title = gettext("Statement %(number)s") % {"number": statement.number}
    story = [page.text(title, page.TITLE), page.text(f"{NO_INVOICE} {SIGNS}", page.NOTE)]
    for part in (_facts, _by_market, _corrections, _by_vat_code, _by_payment, _by_day):
        story += part(statement)
    return page.document(title, f"{statement.number} · {NO_INVOICE}", story)


def _facts(statement: Statement) -> Iterator[Flowable]:
    gross_eur = statement.gross_eur
    outcome = gettext("You are owed") if gross_eur >= 0 else gettext("You owe")
    yield page.facts(
        [
            (gettext("Operator"), f"{statement.operator_name} ({statement.operator_id})"),
            (gettext("Counterparty"), statement.counterparty),
            (gettext("Flow days"), span_label(statement.span)),
        ],
        [
            (outcome, f"{euros(abs(gross_eur))} €"),
            (gettext("Closed on"), day_label(flow_day(statement.closed_at))),
            (gettext("Due by"), day_label(statement.due_by)) if statement.due_by else ("", ""),
        ],
    )


def _by_market(statement: Statement) -> Iterator[Flowable]:
    [whole] = summary_of(statement.lines)
    rows = [
        [market.label, item.label, _energy(item.total), *_amounts(item.total)]
        for market in whole.parts
        for item in market.parts
    ]
    rows.append([gettext("Total"), "", _energy(whole.total), *_amounts(whole.total)])
    header = [gettext("Market"), gettext("Item"), gettext("Energy (MWh)"), *_amount_labels()]
    yield page.text(gettext("By market"), page.HEADING)
    yield page.figures(header, rows, 4, bold=[len(rows) - 1], shares=(1, 2))
    if any(market.code == Market.IMBALANCE for market in whole.parts):
        yield page.text(ESTIMATE, page.NOTE)


def _corrections(statement: Statement) -> Iterator[Flowable]:
    earlier = statement.lines.filter(day__lt=statement.first_day)
    if totals := totals_by(earlier, "day", "market", "item"):
        rows = [
            [day_label(day), f"{MARKETS[market]} · {ITEMS[item]}", *_amounts(total)]
            for (day, market, item), total in totals.items()
        ]
        rows.append([gettext("Total"), "", *_amounts(added(totals.values()))])
        header = [gettext("Flow day"), gettext("Item"), *_amount_labels()]
        yield page.text(gettext("Of which corrections to earlier days"), page.HEADING)
        yield page.figures(header, rows, 3, bold=[len(rows) - 1], shares=(1, 2))


def _by_vat_code(statement: Statement) -> Iterator[Flowable]:
    totals = totals_by(statement.lines, "side", "vat_code", "vat_basis_points")
    rows = [
        [
            SIDES.get(side, gettext("Outside VAT")),
            code or "—",
            f"{figure(to_decimal(basis_points, 2))}%",
            *_amounts(total),
        ]
        for (side, code, basis_points), total in totals.items()
    ]
    header = [gettext("Side"), capfirst(gettext("VAT code")), gettext("Rate"), *_amount_labels()]
    yield page.text(gettext("By VAT code"), page.HEADING)
    yield page.figures(header, rows, 4)
    yield page.text(gettext("VAT is rounded on each line, and then added up."), page.NOTE)


def _by_payment(statement: Statement) -> Iterator[Flowable]:
    """GME is paid for each week and share by itself."""
    if statement.due_by:
        rows = [
            [day_label(week), SHARES[share], *_amounts(total)]
            for (week, share), total in totals_by(statement.lines, "week", "share").items()
        ]
        yield page.text(gettext("By payment"), page.HEADING)
        yield page.figures([gettext("Week of"), gettext("Share"), *_amount_labels()], rows, 3)


def _by_day(statement: Statement) -> Iterator[Flowable]:
    rows = [
        [day_label(day), _energy(total), *_amounts(total)]
        for (day,), total in totals_by(statement.lines, "day").items()
    ]
    yield page.text(gettext("By flow day"), page.HEADING)
    yield page.figures([gettext("Flow day"), gettext("Energy (MWh)"), *_amount_labels()], rows, 4)
    count = {"count": figure(statement.line_count)}
    yield page.text(gettext("Lines, each in the CSV and the XLSX: %(count)s.") % count, page.NOTE)


def _amount_labels() -> list[str]:
    return [gettext("Net (€)"), gettext("VAT (€)"), gettext("Gross (€)")]


def _amounts(total: Total) -> list[str]:
    return [euros(total.net_eur), euros(total.vat_eur), euros(total.gross_eur)]


def _energy(total: Total) -> str:
    return megawatt_hours(total.energy_mwh) if total.energy_mwh else ""
