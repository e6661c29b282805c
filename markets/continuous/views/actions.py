"""One order's page, and the buttons of the trading page."""

from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext, ngettext

from markets.common import clock
from markets.common.actors import require_trader
from markets.common.faults import Fault, Refused
from markets.common.portal.formats import euros
from markets.common.portal.forms import faults_on
from markets.common.portal.views import ActionView, PortalView
from markets.continuous import wording
from markets.continuous.models import Order
from markets.continuous.queries.conditions import hours_on
from markets.continuous.queries.own import fills_of, orders_of
from markets.continuous.services import orders
from markets.continuous.services.booking import book_cover
from markets.continuous.services.trading import keep_time
from markets.continuous.views.far_prices import Question, question_about
from markets.continuous.views.forms import BookingForm, ChangeForm
from markets.continuous.views.tables import FillTable
from markets.continuous.views.trading import outcome_of


class OfOrder(PortalView):
    @cached_property
    def order(self) -> Order:
        return get_object_or_404(orders_of(self.actor), pk=self.kwargs["pk"])


class OrderView(OfOrder):
    template_name = "continuous/order.html"
    section = "continuous:trading"

    @property
    def book_url(self) -> str:
        query = urlencode({"portfolio": self.order.portfolio, **self.order.product._asdict()})
        return f"{reverse('continuous:trading', args=[self.order.day])}?{query}"

    def page(self) -> dict[str, Any]:
        order = self.order
        keep_time(order.day)
        order.refresh_from_db()
        fills = fills_of(self.actor, order.day).filter(order=order)
        left_kw, price = order.left_kw, order.price_micro_eur
        return {
            "record": order,
            "tone": wording.STATE_TONES[order.state],
            "form": ChangeForm(
                initial={"quantity_mw": left_kw, "price": price, "seen_kw": left_kw}
            ),
            "table": FillTable(fills, self.request, exclude=("order", "portfolio", "side")),
        }

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        order, form = self.order, ChangeForm(request.POST)
        require_trader(self.actor)
        if form.is_valid():
            asked = form.cleaned_data
            if question := self._question(asked["price"]):
                return self.show(form=form, question=question)
            with faults_on(form):
                changed = orders.change_order(
                    self.actor, order, asked["quantity_mw"], asked["price"], asked["seen_kw"]
                )
                messages.success(request, outcome_of(changed))
                return redirect(self.book_url)
        if self._has_changed(form):
            messages.error(request, " ".join(map(str, form.non_field_errors())))
            return redirect(request.path)
        return self.show(form=form)

    def _question(self, price_micro_eur: int) -> Question | None:
        order, posted = self.order, self.request.POST
        if price_micro_eur == order.price_micro_eur or not order.is_live:
            return None
        hours = hours_on(order.day, clock.now())
        return question_about(
            price_micro_eur, [order.product], order.zone, order.day, hours, posted
        )

    def _has_changed(self, form: ChangeForm) -> bool:
        """Since the form was drawn, so that it can never pass."""
        self.order.refresh_from_db()
        return bool(form.non_field_errors()) and form.cleaned_data["seen_kw"] != self.order.left_kw


class Revoke(OfOrder, ActionView):
    def act(self) -> str:
        return outcome_of(orders.revoke_order(self.actor, self.order))


class Hibernate(OfOrder, ActionView):
    def act(self) -> str:
        return outcome_of(orders.hibernate_order(self.actor, self.order))


class Wake(OfOrder, ActionView):
    def act(self) -> str:
        return outcome_of(orders.wake_order(self.actor, self.order))


class RevokeAll(ActionView):
    def act(self) -> str:
        count = len(orders.revoke_all(self.actor, self.kwargs["day"]))
        text = ngettext("%(count)s order revoked.", "%(count)s orders revoked.", count)
        return text % {"count": count}


class BookCover(ActionView):
    def act(self) -> str:
        require_trader(self.actor)
        form = BookingForm(self.request.POST)
        if not form.is_valid():
            raise Refused(
                Fault("invalid", "%(cause)s", {"cause": str(form["amount_eur"].errors[0])})
            )
        booking = book_cover(self.actor, self.kwargs["day"], **form.cleaned_data)
        return gettext("%(amount)s € of cover are booked.") % {"amount": euros(booking.amount_eur)}
