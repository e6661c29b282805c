from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns, formats
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import actor_of
from markets.ledger.models import LedgerLine
from markets.ledger.wording import COUNTERPARTIES, ITEMS, MARKETS, SHARES
from settlement.statements.downloads import lines_download
from settlement.statements.queries.weeks import WeekDue
from settlement.statements.wording import WEEK_TONES, WeekState


def _page(name: str) -> Callable[..., str]:
    return lambda record: reverse(f"statements:{name}", args=[record.pk])


def others_of(request: HttpRequest) -> list[str]:
    """The columns that only staff need."""
    return [] if actor_of(request).is_staff else ["operator", "actions"]


class Energy(columns.Number):
    unit = "MWh"

    def render(self, value: Decimal) -> str:
        return formats.megawatt_hours(value)


class Exact(columns.Number):
    """Two decimals, or as many as it takes."""

    def render(self, value: Decimal) -> str:
        short = value.quantize(Decimal("0.01"))
        return formats.figure(short if short == value else value.normalize())


class LineTable(PortalTable):
    title = _("Settlement lines")
    when_empty = _("Nothing is owed or due for these days.")
    rows_per_page = 25

    day = columns.Day(_("Flow day"))
    operator = columns.Text(_("Operator"), accessor="operator__code", empty_values=())
    market = columns.Choice(_("Market"), MARKETS)
    item = columns.Choice(_("Item"), ITEMS)
    portfolio = columns.Text(
        _("Portfolio or unit"), empty_values=(), order_by=("portfolio", "unit", "reference")
    )
    # Shown with the portfolio, and searched like it.
    unit = columns.Text(visible=False)
    reference = columns.Text(visible=False)
    energy_mwh = Energy(_("Energy"), order_by="energy_wh")
    price_micro_eur = columns.Price(_("Mean price"))
    net_eur = columns.Euros(_("Net"), order_by="net_cents")
    vat_eur = columns.Euros(_("VAT"), order_by="vat_cents")
    gross_eur = columns.Euros(_("Gross"), order_by="gross_cents")

    def __init__(self, lines: QuerySet[LedgerLine], request: HttpRequest, **options: Any) -> None:
        rows = lines.defer("packed_periods")
        if "operator" not in options.get("exclude", ()):
            rows = rows.select_related("operator")
        super().__init__(rows, request, **options)

    def render_item(self, record: LedgerLine) -> str:
        link = format_html('<a href="{}">{}</a>', _page("line")(record), ITEMS[record.item])
        if record.reverses_id:
            return format_html('{} <span class="badge quiet">{}</span>', link, gettext("Reversal"))
        return link

    def render_energy_mwh(self, value: Decimal) -> str:
        return formats.megawatt_hours(value) if value else "—"

    def render_portfolio(self, record: LedgerLine) -> str:
        return subject_of(record) or "—"

    def download(self, file_format: str, *name_parts: object) -> Any:
        rows = self.data.data
        lines = rows if isinstance(rows, QuerySet) else LedgerLine.objects.none()
        return lines_download(lines, file_format, *name_parts)


def subject_of(line: LedgerLine) -> str:
    parts = (line.portfolio, line.unit, line.reference_label)
    return " · ".join(dict.fromkeys(filter(None, parts)))


class PeriodTable(PortalTable):
    title = _("Periods")
    file_name = "settlement-line"
    when_empty = _("This amount belongs to no period.")
    rows_per_page = 100

    day = columns.Day(_("Flow day"), visible=False)
    period = columns.Number(_("Period"))
    minutes = columns.Number(_("Length"), "min")
    starts = columns.Column(_("From"), orderable=False)
    energy_mwh = Energy(_("Energy"))
    price = Exact(_("Price"), "€/MWh")
    amount_eur = Exact(_("Amount"), "€")


class StatementTable(PortalTable):
    title = _("Statements")
    file_name = "statements"
    when_empty = _("No week or month has closed yet.")

    number = columns.Column(
        _("Number"), linkify=_page("statement"), order_by=("counterparty", "operator", "sequence")
    )
    operator = columns.Text(_("Operator"), accessor="operator__code")
    counterparty = columns.Choice(_("Counterparty"), COUNTERPARTIES)
    first_day = columns.Day(_("First day"))
    last_day = columns.Day(_("Last day"))
    net_eur = columns.Euros(_("Net"), order_by="net_cents")
    vat_eur = columns.Euros(_("VAT"), order_by="vat_cents")
    gross_eur = columns.Euros(_("Gross"), order_by="gross_cents")
    files = columns.Fragment(_("Download"), "statements/files.html")


def _week_page(record: WeekDue, table: PortalTable) -> str:
    whose = {"operator": record.operator} if actor_of(table.request).is_staff else {}
    return reverse("statements:overview", query={"week": str(record.week), **whose})


class DueTable(PortalTable):
    title = _("Weeks that aren't settled")
    file_name = "dues"
    when_empty = _("Every week is settled.")

    operator = columns.Text(_("Operator"))
    week = columns.Day(_("Week of"), linkify=_week_page)
    share = columns.Choice(_("Share"), SHARES)
    billed_eur = columns.Euros(_("Billed"))
    paid_eur = columns.Euros(_("Payments"))
    balance_eur = columns.Euros(_("Balance"))
    overdue_eur = columns.Euros(_("Of which overdue"))
    due_by = columns.Day(_("Due by"))
    state = columns.Choice(_("State"), WeekState.choices, WEEK_TONES)
    actions = columns.Fragment(_("Actions"), "statements/staff_actions.html")
