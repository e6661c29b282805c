"""The pages of weekly statements."""

from datetime import date
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.queries.statements import Statement, first_current_week, statements_of
from guarantees.accounts.wording import ACCOUNTS
from markets.common import clock
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal import columns
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import PortalView
from markets.ledger.rules.terms import Item
from markets.positions.views.energy import energy_mwh


def _week_page(record: Statement) -> str:
    return reverse("accounts:statement", args=[record.monday])


def _day_page(record: dict[str, Any]) -> str:
    return reverse("accounts:day", args=[record["day"]])


class StatementTable(PortalTable):
    title = _("Weeks")
    file_name = "pce-statements"
    when_empty = _("You have no statement for these weeks.")

    monday = columns.Day(_("Week of"), linkify=_week_page)
    cct_eur = columns.Euros("CCT")
    estimate_eur = columns.Euros(_("Estimated CCT"))
    adjustments_eur = columns.Euros(_("Adjustments"))
    paid_eur = columns.Euros(_("Paid"))
    due_eur = columns.Euros(_("Left to pay, with VAT"))
    settled_by = columns.Day(_("Settled by"))
    imbalance_eur = columns.Euros(_("Programme imbalance"))


class ResultTable(PortalTable):
    title = _("Days with MGP results")
    file_name = "pce-statement"
    when_empty = _("No day of this week has a result on your accounts.")

    day = columns.Day(_("Flow day"), linkify=_day_page)
    account = columns.Choice(_("Account"), ACCOUNTS)
    accepted_mwh = columns.Number(_("Accepted by MGP"), "MWh")
    cct_eur = columns.Euros("CCT")
    imbalance_mwh = columns.Number(_("Programme imbalance"), "MWh")
    imbalance_eur = columns.Euros(_("At the PUN Index"))


class StatementsView(PortalView):
    template_name = "accounts/statements.html"

    def page(self) -> dict[str, Any]:
        shows_all = self.request.GET.get("weeks") == "all"
        since = None if shows_all else first_current_week(self.actor, clock.today())
        statements = statements_of(self.actor, since=since or date.min)
        return {"table": StatementTable(statements, self.request), "since": since}


class StatementView(PortalView):
    template_name = "accounts/statement.html"
    section = "accounts:statements"

    def page(self) -> dict[str, Any]:
        (statement,) = statements_of(self.actor, self.kwargs["week"])
        rows = (
            {
                "day": result.day,
                "account": result.account,
                "accepted_mwh": energy_mwh(result.accepted_kw, QUARTER_MINUTES),
                "cct_eur": statement.of_result_eur(result, Item.CCT),
                "imbalance_mwh": energy_mwh(result.imbalance_kw, QUARTER_MINUTES),
                "imbalance_eur": statement.of_result_eur(result, Item.PROGRAMME_IMBALANCE),
            }
            for result in statement.results
        )
        return {"statement": statement, "table": ResultTable(rows, self.request)}
