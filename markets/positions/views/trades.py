"""The pages of trades: one row for each, and one for each of their periods."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np
from django.db.models import Case, QuerySet, Value, When
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.calendar import period_labels
from markets.common.portal import columns
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import PortalView
from markets.positions.models import Trade
from markets.positions.queries import trades_of
from markets.positions.views.energy import energy_mwh

STATES = {"standing": _("Standing"), "reversed": _("Reversed"), "reversal": _("Reversal")}
TONES = {"standing": "good", "reversed": "quiet", "reversal": "quiet"}


def _trades(actor: Actor, day: date) -> QuerySet[Any]:
    state = Case(
        When(reverses__isnull=False, then=Value("reversal")),
        When(reversal__isnull=False, then=Value("reversed")),
        default=Value("standing"),
    )
    return trades_of(actor, day).annotate(state=state)


def _summary(trade: Any) -> dict[str, Any]:
    return {
        "day": trade.session.day,
        "trade": trade.pk,
        "session": trade.session.name,
        "portfolio": trade.portfolio,
        "holder": trade.holder_id,
        "origin": trade.origin,
        "state": trade.state,
        "minutes": trade.minutes,
        "effective_at": trade.effective_at,
    }


def _periods(trades: Iterable[Any], day: date) -> Iterator[dict[str, Any]]:
    """Those in which something was traded."""
    labels = cache(partial(period_labels, day))
    for trade in trades:
        summary, prices = _summary(trade), trade.price_micro_eur
        for offset in np.flatnonzero(trade.quantity_kw).tolist():
            period = trade.first_period + offset
            yield summary | {
                "period": period,
                "starts_at": labels(trade.minutes)[period - 1],
                "quantity_kw": int(trade.quantity_kw[offset]),
                "price": None if prices is None else int(prices[offset]),
            }


def _trade_page(record: dict[str, Any]) -> str:
    return reverse("positions:trade", args=[record["day"], record["trade"]])


class LedgerTable(PortalTable):
    file_name = "trades"
    when_empty = _("You have no trade for this day.")

    trade = columns.Column(_("Trade"), linkify=_trade_page)
    session = columns.Choice(_("Session"))
    portfolio = columns.Text(_("Portfolio"))
    holder = columns.Text(_("Holder"))
    state = columns.Choice(_("State"), STATES, TONES)
    minutes = columns.Number(_("Length"), "min")


class TradeTable(LedgerTable):
    title = _("Trades")
    file_name = "trade-totals"

    periods = columns.Number(_("Periods"))
    net_mwh = columns.Number(_("Net"), "MWh")
    origin = columns.Choice(_("Origin"), Trade.Origin.choices)
    effective_at = columns.Instant(_("Effective"))


class PeriodTable(LedgerTable):
    title = _("Traded periods")
    rows_per_page = 100

    period = columns.Number(_("Period"))
    starts_at = columns.Column(_("Starts at"), orderable=False)
    quantity_mw = columns.Megawatts(_("Quantity"), accessor="quantity_kw")
    price = columns.Price(_("Price"))


class TradesView(DaysView):
    title = _("Trades")
    template_name = "positions/trades.html"

    def page(self) -> dict[str, Any]:
        rows = (
            _summary(trade)
            | {
                "periods": int(np.count_nonzero(trade.quantity_kw)),
                "net_mwh": energy_mwh(trade.quantity_kw, trade.minutes),
            }
            for trade in _trades(self.actor, self.day)
        )
        hidden = () if self.actor.is_staff else ("holder",)
        return {"table": TradeTable(rows, self.request, exclude=hidden)}


class TradedPeriodsView(DaysView):
    title = _("Traded periods")
    template_name = "positions/traded_periods.html"
    section = "positions:trades"

    def page(self) -> dict[str, Any]:
        rows = _periods(_trades(self.actor, self.day), self.day)
        hidden = () if self.actor.is_staff else ("holder",)
        return {"table": PeriodTable(rows, self.request, exclude=hidden)}


class TradeView(PortalView):
    template_name = "positions/trade.html"
    section = "positions:trades"

    def page(self) -> dict[str, Any]:
        day = self.kwargs["day"]
        trade = get_object_or_404(_trades(self.actor, day), pk=self.kwargs["pk"])
        in_heading = list(LedgerTable.base_columns)
        return {
            "trade": trade,
            "state": STATES[trade.state],
            "net_mwh": energy_mwh(trade.quantity_kw, trade.minutes),
            "table": PeriodTable(_periods([trade], day), self.request, exclude=in_heading),
        }
