"""An operator's own results: what became of each offer, and the day's statement."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from markets.auctions.queries.results import outcomes_of, published, statement_of
from markets.auctions.rules.offers import BUY, SELL
from markets.auctions.services.what_if import may_ask_what_if
from markets.auctions.views.base import SessionDaysView
from markets.auctions.views.offer_tables import SIDES, STATUS_TONES, OutcomeTable, offer_table
from markets.auctions.wording import STATUS_LABELS
from markets.common.portal import columns
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.positions.views.energy import KWH


class OutcomesView(SessionDaysView):
    title = _("Outcomes")
    template_name = "auctions/outcomes.html"

    def page(self) -> dict[str, Any]:
        if self.result is None or self.state == "annulled":
            return {}
        rows = outcomes_of(self.actor, self.result)
        may_ask = may_ask_what_if(self.actor) and published(self.result)
        url = self.url("what_if") if may_ask else ""
        counts = Counter(row.status for row in rows)
        return {
            "table": offer_table(OutcomeTable, rows, self.request, self.actor, self.day, url),
            "tally": [
                {"status": status, "label": label, "tone": STATUS_TONES[status]}
                | {"count": counts[status]}
                for status, label in STATUS_LABELS.items()
                if counts[status]
            ],
        }


class Energy(columns.Number):
    """To the kWh on the page, and exact in a file."""

    unit = "MWh"

    def render(self, value: Decimal) -> str:
        return super().render(value.quantize(KWH, ROUND_HALF_UP))


class StatementTable(PortalTable):
    title = _("Statement")
    file_name = "auction-statement"
    when_empty = _("No auction has accepted an offer of yours for this day.")

    session = columns.Choice(_("Session"))
    operator = columns.Choice(_("Operator"))
    portfolio = columns.Text(_("Portfolio"))
    zone = columns.Choice(_("Zone"))
    side = columns.Choice(_("Side"), SIDES)
    is_cet = columns.Choice(_("Kind"), {False: _("Market"), True: "CET"})
    energy_mwh = Energy(_("Energy"))
    value_eur = columns.Euros(_("At the zonal price"))
    compensation_eur = columns.Euros(_("PUN compensation"))
    total_eur = columns.Euros(_("Total"))


class StatementView(DaysView):
    title = _("Statement of the auctions")
    template_name = "auctions/statement.html"

    def page(self) -> dict[str, Any]:
        lines = statement_of(self.actor, self.day)
        hidden = () if self.actor.is_staff else ["operator"]

        def total(name: str, *sides: str) -> Decimal:
            return sum((getattr(line, name) for line in lines if line.side in sides), Decimal(0))

        return {
            "table": StatementTable(lines, self.request, exclude=hidden),
            "totals": lines
            and [
                (_("Sales"), total("value_eur", SELL)),
                (_("Purchases"), total("value_eur", BUY)),
                (_("PUN compensation"), total("compensation_eur", BUY)),
                (_("Net"), total("total_eur", BUY, SELL)),
            ],
        }
