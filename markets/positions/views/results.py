from collections.abc import Iterator
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from markets.common.actors import Actor
from markets.common.portal.contributions import ResultFile
from markets.positions.queries import trades_of
from markets.registry.queries.fleet import units_of


def ledger_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    """What the download area offers of the ledger."""
    if units_of(actor, day):
        yield ResultFile.of_table(
            _("Positions"),
            _("Each portfolio's commercial position by period, in MW. A sale is negative."),
            reverse("positions:day", args=[day]),
        )
    if trades_of(actor, day).exists():
        yield ResultFile.of_table(
            _("Trades"),
            _("Each trade by period, with its quantity and price."),
            reverse("positions:traded_periods", args=[day]),
        )
