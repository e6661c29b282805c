"""The trading page."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import patch_cache_control
from django.utils.translation import gettext, ngettext
from django_htmx.http import HttpResponseClientRefresh

from markets.common import clock
from markets.common.actors import require_trader
from markets.common.faults import Forbidden, Refused, Unanswered
from markets.common.live import Look
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.vocabulary import TradeSide
from markets.continuous.models import LIVE, Order
from markets.continuous.queries.conditions import hours_on
from markets.continuous.queries.own import fills_of, orders_of
from markets.continuous.rules.hours import Hours
from markets.continuous.rules.orders import Product
from markets.continuous.services.orders import BasketKind, enter_basket
from markets.continuous.services.trading import keep_time
from markets.continuous.services.watching import Times, floor_of
from markets.continuous.views.board import Board
from markets.continuous.views.far_prices import Question, question_about
from markets.continuous.views.forms import BookingForm, TicketForm
from markets.continuous.views.live import Parts, TradingPage, reader_of
from markets.continuous.views.own_rows import ORDERS, TRADES
from markets.continuous.views.tables import FillTable, OrderTable, lots

# A page of release 0.1.0 that is still open polls with these. It is told to load itself again.
SEEN_HEADER = "Congrua-Seen"
PERIOD_HEADER = "Congrua-Period"
# Asks for one table alone, as the address filters, sorts and pages it.
TABLE_HEADER = "Congrua-Table"


def outcome_of(order: Order) -> str:
    facts = {
        "order": order.pk,
        "state": order.get_state_display(),
        "traded": lots(order.traded_kw),
        "left": lots(order.left_kw),
    }
    text = gettext("Order %(order)s, %(state)s: %(traded)s MW traded, %(left)s MW left.") % facts
    return f"{text} {order.get_reason_display()}".strip()


class TradingView(DaysView):
    title = "MI-XBID"
    template_name = "continuous/trading.html"

    @cached_property
    def look(self) -> Look:
        return Look()

    @cached_property
    def hours(self) -> Hours:
        return self.look.lately(Times, self.day).hours

    @cached_property
    def board(self) -> Board:
        return Board(self.actor, self.day, self.hours, self.request.POST or self.request.GET)

    @property
    def version(self) -> str:
        return self._parts()["live"].cursor

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if SEEN_HEADER in request.headers:
            return HttpResponseClientRefresh()
        if (name := request.headers.get(TABLE_HEADER)) in (ORDERS, TRADES):
            table = render(request, "continuous/table.html", {"table": self._table(name)})
            # The browser's history must not take it for the page.
            patch_cache_control(table, no_store=True)
            return table
        return super().get(request, *args, **kwargs)

    def page(self) -> dict[str, Any]:
        # The tables are read after the parts' cursor, so the stream misses none of their changes.
        return self._parts() | {
            "board": self.board,
            "ticket": TicketForm(initial=self._ticket()),
            "booking_form": BookingForm(),
            "orders": self._table(ORDERS),
            "fills": self._table(TRADES),
        }

    def _parts(self) -> dict[str, Any]:
        board = self.board
        place = board.zone, board.portfolio.code if board.portfolio else ""
        page = TradingPage(
            reader_of(self.actor), self.day, *place, board.named, self.request.LANGUAGE_CODE
        )
        with self.look.round() as look:
            return Parts(page, floor_of(self.day, look)).whole()

    def tables(self) -> list[PortalTable]:
        if orders_of(self.actor).filter(LIVE, day=self.day).exists():
            keep_time(self.day)
        return [self._table(TRADES), self._table(ORDERS)]

    def _table(self, name: str) -> PortalTable:
        if name == TRADES:
            return FillTable(fills_of(self.actor, self.day), self.request, name)
        return OrderTable(orders_of(self.actor).filter(day=self.day), self.request, name)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_trader(self.actor)
        form = TicketForm(request.POST)
        if form.is_valid():
            if question := self._question(form):
                return self.show(ticket=form, question=question)
            try:
                return self._send(form)
            except (Forbidden, Unanswered):
                raise
            except Refused as refusal:
                for cause in dict.fromkeys(fault.cause(gettext) for fault in refusal.faults):
                    form.add_error(None, cause)
        return self.show(ticket=form)

    def _question(self, form: TicketForm) -> Question | None:
        tickets = form.tickets()
        products = [Product(ticket.minutes, ticket.period) for ticket in tickets]
        # Not `self.hours`, which may wait for the day's lock.
        hours, posted = hours_on(self.day, clock.now()), self.request.POST
        zone = Board(self.actor, self.day, hours, posted).zone
        return question_about(form.cleaned_data["price"], products, zone, self.day, hours, posted)

    def _send(self, form: TicketForm) -> HttpResponse:
        kind = form.cleaned_data["basket"] or BasketKind.INDEPENDENT
        orders, faults = enter_basket(self.actor, self.day, form.tickets(), kind)
        if len(orders) == 1:
            messages.success(self.request, outcome_of(orders[0]))
        else:
            text = ngettext(
                "%(count)s orders entered, of which %(traded)s has traded.",
                "%(count)s orders entered, of which %(traded)s have traded.",
                traded := sum(order.traded_kw > 0 for order in orders),
            )
            messages.success(self.request, text % {"count": len(orders), "traded": traded})
        if faults:
            causes = dict.fromkeys(fault.cause(gettext) for fault in faults)
            messages.error(self.request, " ".join(causes))
        return redirect(f"{self.request.path}?{self.board.query}")

    def _ticket(self) -> dict[str, Any]:
        """As the URL fills it in. Without a price, it takes the best on the other side."""
        board = self.board
        ticket = {"portfolio": board.portfolio and board.portfolio.code, **board.product._asdict()}
        if board.is_foreign or "side" not in board.asked:
            return ticket
        quotes = board.chosen.bids if board.asked["side"] == TradeSide.SELL else board.chosen.asks
        best = {"price": quotes[0].price_micro_eur} if quotes else {}
        names = ("side", "quantity_mw", "price")
        return ticket | best | {name: board.asked[name] for name in names if name in board.asked}
