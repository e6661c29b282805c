from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.admin.resources import DayOption, TableResource
from markets.common.models import Submission
from markets.common.quantities import EMPTY, PRICE_DECIMALS, to_decimal, to_mw
from markets.common.tables import Upload
from markets.positions.gme.services.awards import import_awards
from markets.positions.models import Trade
from markets.positions.services.imports import POSITIONS, import_positions


class PositionOptions(DayOption):
    session = forms.CharField(
        label=_("Session"),
        initial="MGP",
        max_length=16,
        help_text=_("For rows that name none: MGP, an intraday auction such as MI-A1, or MI-XBID."),
    )
    from_gme = forms.BooleanField(
        label=_("GME's own file"),
        required=False,
        help_text=_(
            "In place of these columns: BidNotification files, or the public offers table. "
            "Several may come in a zip."
        ),
    )


class PositionResource(TableResource):
    layout = POSITIONS
    header = ("day", "session", "portfolio", "minutes", "period", "position_mw", "price")
    options = PositionOptions
    explanation = _(
        "A row names a portfolio, or a unit for its share of one. A sale is negative. "
        "A second import corrects the first for the periods that it names, by a reversal."
    )

    def submit(self, actor: Actor, upload: Upload, **options: Any) -> Submission:
        if options["from_gme"]:
            return import_awards(actor, upload, options["day"])
        return import_positions(actor, upload, options["day"], options["session"])

    def rows(self, queryset: QuerySet[Trade]) -> Iterator[Sequence[object]]:
        """The trades that stand: a reversal and what it reverses cancel out."""
        for trade in queryset.filter(reverses=None, reversal=None).select_related("session"):
            product = (trade.session.day, trade.session.name, trade.portfolio, trade.minutes)
            cells = zip(trade.quantity_kw.tolist(), prices_of(trade), strict=True)
            for period, (quantity_kw, price) in enumerate(cells, trade.first_period):
                euros = None if price == EMPTY else to_decimal(price, PRICE_DECIMALS)
                yield *product, period, to_mw(quantity_kw), euros


def prices_of(trade: Trade) -> list[int]:
    prices = trade.price_micro_eur
    return [EMPTY] * len(trade.quantity_kw) if prices is None else prices.tolist()
