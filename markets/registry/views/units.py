"""The pages of units and portfolios."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from markets.common.portal import columns
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import DayView, UploadView
from markets.common.vocabulary import BALANCING_ONLY_TYPES
from markets.registry.models.units import PORTFOLIO_KINDS, SIDES, TECHNOLOGIES, UNIT_TYPES
from markets.registry.queries.fleet import registered_units_of, unit_labels
from markets.registry.queries.own import portfolios_of
from markets.registry.services.units import UNIT_TABLE


def margins_page(record: dict[str, Any]) -> str | None:
    """A column's link from a row of a day's page to its unit's margins, if it can have any."""
    if record.get("type") in BALANCING_ONLY_TYPES:
        return None
    return reverse("registry:unit_margins", args=[record["day"], record["code"]])


class UnitTable(PortalTable):
    title = _("Units")
    file_name = "units"
    when_empty = _("You have no unit on this day.")

    unit = columns.Text(_("Unit"), accessor="code", linkify=margins_page)
    name = columns.Text(_("Name"))
    zone = columns.Choice(_("Zone"))
    type = columns.Choice(_("Type"), UNIT_TYPES)
    side = columns.Choice(_("Side"), SIDES)
    technology = columns.Choice(_("Technology"), TECHNOLOGIES)
    min_mw = columns.Megawatts(_("Min"), accessor="min_kw")
    max_mw = columns.Megawatts(_("Max"), accessor="max_kw")
    brp = columns.Text("BRP")
    bsp = columns.Text("BSP")
    nominator = columns.Text(_("Nominated by"))
    # Not `portfolio`, which an upload would take for a portfolio named under the 2021 rules.
    traded_in = columns.Text(_("Portfolio"), accessor="portfolio")
    portfolio_kind = columns.Choice(_("Kind of portfolio"), PORTFOLIO_KINDS)
    is_balance_unit = columns.Choice(_("Balance unit"), {"yes": _("Yes")}, accessor="balances")


class UnitsView(DayView, UploadView):
    outlives_archive = True
    takes = UNIT_TABLE
    template_name = "registry/units.html"

    def page(self) -> dict[str, Any]:
        units = registered_units_of(self.actor, self.day)
        labels = unit_labels(units)
        rows = (
            unit._asdict()
            | labels[unit.code]
            | {"day": self.day, "balances": "yes" if unit.is_balance_unit else ""}
            for unit in units
        )
        is_used = {
            "portfolio_kind": any(unit.is_commercial for unit in units),
            "is_balance_unit": any(unit.is_balance_unit for unit in units),
        }
        unused = [column for column, used in is_used.items() if not used]
        return {"table": UnitTable(rows, self.request, exclude=unused)}


class PortfolioTable(PortalTable):
    title = _("Portfolios")
    file_name = "portfolios"
    when_empty = _("You have no portfolio on this day.")

    portfolio = columns.Text(_("Portfolio"), accessor="code")
    zone = columns.Choice(_("Zone"))
    brp = columns.Text("BRP")
    delegate = columns.Text(_("Delegate"))
    unit_count = columns.Number(_("Units"))
    units = columns.Text(_("Their codes"), orderable=False)
    portfolio_kind = columns.Choice(_("Kind of portfolio"), PORTFOLIO_KINDS, accessor="kind")
    actions = columns.Fragment(_("Actions"), "registry/portfolio_actions.html")

    units.css_class = "prose"


class PortfoliosView(DayView):
    outlives_archive = True
    template_name = "registry/portfolios.html"

    def page(self) -> dict[str, Any]:
        rows = (
            portfolio._asdict()
            | {
                "delegate": "" if portfolio.holder == portfolio.brp else portfolio.holder,
                "unit_count": len(portfolio.units),
                "units": " ".join(portfolio.units),
            }
            for portfolio in portfolios_of(self.actor, self.day)
        )
        hidden = () if self.actor.may_trade and not self.actor.is_terna else ("actions",)
        return {"table": PortfolioTable(rows, self.request, exclude=hidden)}
