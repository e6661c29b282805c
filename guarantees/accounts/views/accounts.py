"""The page of a day's accounts, and what the PCE puts on the desk and among the downloads."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.queries.own import (
    AccountOnDay,
    accounts_of,
    offers_of,
    requests_to_confirm,
    transactions_on,
)
from guarantees.accounts.rules.accounts import SHARE_DECIMALS
from guarantees.accounts.rules.profiles import HOUR_MINUTES
from guarantees.accounts.views.tables import TransactionTable
from guarantees.accounts.views.transactions import REQUESTS_SHOWN
from guarantees.accounts.wording import ACCOUNTS, DIRECTIONS
from markets.common.actors import Actor
from markets.common.calendar import QUARTER_MINUTES
from markets.common.portal import columns
from markets.common.portal.contributions import Panel, ResultFile
from markets.common.portal.series import SeriesTable
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.prepared import count_of, prepared
from markets.common.quantities import to_decimal
from markets.positions.views.energy import energy_mwh

SERIES = {
    "net": _("Net position"),
    "pending_sales": _("Pending sales"),
    "pending_purchases": _("Pending purchases"),
    "sale_margin": _("Margin for sales"),
    "purchase_margin": _("Margin for purchases"),
}


class NetPositionTable(SeriesTable):
    title = _("By hour, MW")
    file_name = "net-positions"
    when_empty = _("Your accounts have no margin and no position on this day.")

    account = columns.Choice(_("Account"), ACCOUNTS)
    series = columns.Choice(_("Figure"), SERIES)


class HoldingTable(PortalTable):
    title = _("Portfolios under your accounts")
    file_name = "account-portfolios"
    when_empty = _("You hold no portfolio on the PCE. Your blank account needs none.")
    rows_per_page = 20

    portfolio = columns.Text(_("Portfolio"))
    zone = columns.Choice(_("Zone"))
    account = columns.Choice(_("Account"), ACCOUNTS)
    side = columns.Choice(_("Side"), DIRECTIONS)
    share = columns.Number(_("Your share"), "%")
    margin_mw = columns.Megawatts(_("Least margin"), accessor="margin_kw")


class AccountsView(DaysView):
    title = _("Energy accounts")
    template_name = "accounts/day.html"

    def page(self) -> dict[str, Any]:
        accounts = accounts_of(self.actor, self.day)
        series = (
            {"account": account.account, "series": name, "series_kw": series_kw}
            for account in accounts
            for name in SERIES
            if (series_kw := getattr(account, f"{name}_kw")).any()
        )
        holdings = (
            holding._asdict()
            | {
                "account": account.account,
                "side": holding.direction.value,
                "share": to_decimal(holding.share, SHARE_DECIMALS - 2),
                "margin_kw": int(holding.margin_kw.min()),
            }
            for account in accounts
            for holding in account.holdings
        )
        deals = transactions_on(self.actor, self.day)
        return {
            "tiles": map(_tile, accounts),
            "estimate": estimates_on([self.day]).get(self.day),
            "table": NetPositionTable(series, self.request, self.day, HOUR_MINUTES),
            "deals": TransactionTable(deals, self.request, prefix="deals"),
            "holdings": HoldingTable(holdings, self.request, prefix="holdings"),
        }

    def tables(self) -> list[PortalTable]:
        """A transaction lasts many days, and has a page of its own."""
        return [table for table in super().tables() if not isinstance(table, TransactionTable)]


def _tile(account: AccountOnDay) -> dict[str, Any]:
    result = account.result
    return {
        "label": ACCOUNTS[account.account],
        "net_mwh": energy_mwh(account.net_kw, HOUR_MINUTES),
        "result": result,
        "imbalance_mwh": result and energy_mwh(result.imbalance_kw, QUARTER_MINUTES),
    }


@prepared
def _count_to_confirm(actor: Actor) -> QuerySet:
    return count_of(requests_to_confirm(actor))


def requests_panel(actor: Actor, now: datetime) -> Panel | None:
    if not actor.operator:
        return None
    ((count,),) = _count_to_confirm(actor)
    if not count:
        return None
    waiting = requests_to_confirm(actor)
    return Panel("accounts/to_confirm.html", {"requests": waiting[:REQUESTS_SHOWN], "count": count})


def pce_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    if not actor.operator:
        return
    if transactions_on(actor, day).exists():
        yield ResultFile.of_table(
            gettext("PCE net positions"),
            gettext("Each energy account's net position and margins by hour, in MW."),
            reverse("accounts:day", args=[day]),
        )
    if offers_of(actor, day).exists():
        yield ResultFile.of_table(
            gettext("CET offers"),
            gettext("What you offered, what was left after the cuts, and what MGP accepted."),
            reverse("accounts:offers", args=[day]),
        )
