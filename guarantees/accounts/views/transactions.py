"""The pages of transactions: the list, a new request, and one transaction with its answer."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.models import Transaction
from guarantees.accounts.queries.own import requests_to_confirm, transactions_of
from guarantees.accounts.rules.accounts import SHARE_DECIMALS, Account
from guarantees.accounts.rules.profiles import HOUR_MINUTES, by_days
from guarantees.accounts.services import transactions
from guarantees.accounts.services.request_tables import REQUEST_TABLE
from guarantees.accounts.services.validity import gate_of
from guarantees.accounts.views.forms import AccountsForm, RequestForm
from guarantees.accounts.views.tables import TONES, TransactionTable
from guarantees.accounts.wording import ACCOUNTS, DIRECTIONS
from markets.common import clock
from markets.common.actors import require_trader
from markets.common.calendar import ONE_DAY, period_labels
from markets.common.portal import columns
from markets.common.portal.forms import faults_on
from markets.common.portal.pickers import list_codes
from markets.common.portal.questions import put
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView, UploadView
from markets.common.quantities import to_decimal
from markets.common.tables import Question
from markets.common.vocabulary import TradeSide
from markets.registry.queries.directory import other_operators
from markets.timetable.rules.gates import GateKind

USUAL_ACCOUNT = {TradeSide.SELL: Account.INJECTION, TradeSide.BUY: Account.WITHDRAWAL}
REQUESTS_SHOWN = 5


class TransactionsView(UploadView):
    takes = REQUEST_TABLE
    template_name = "accounts/transactions.html"

    def page(self) -> dict[str, Any]:
        waiting = requests_to_confirm(self.actor)
        return {
            "table": TransactionTable(transactions_of(self.actor), self.request),
            "requests": waiting[:REQUESTS_SHOWN],
            "count": waiting.count(),
        }


class RequestView(PortalView):
    template_name = "accounts/request.html"

    def authorise(self) -> None:
        require_trader(self.actor)

    def page(self) -> dict[str, Any]:
        day = clock.tomorrow()
        if not gate_of(day, GateKind.PCE_TRANSACTIONS).is_open(clock.now()):
            day += ONE_DAY
        return {"form": self.form(initial={"first_day": day, "last_day": day})}

    def form(self, **options: Any) -> RequestForm:
        form = RequestForm(**options)
        list_codes(form, counterparty=other_operators(self.actor))
        return form

    def post(self, request: HttpRequest) -> HttpResponse:
        form, preview = self.form(data=request.POST), None
        if form.is_valid():
            try:
                with faults_on(form):
                    if "preview" in request.POST:
                        preview = transactions.preview_request(self.actor, form.terms())
                    else:
                        deal = transactions.request_transaction(self.actor, form.terms())
                        return _done(request, transactions.REQUESTED, deal)
            except Question as question:
                return self.show(form=form, question=put(question, form.pasted_curve()))
        return self.show(form=form, preview=preview)


class HourTable(PortalTable):
    title = _("Hours of delivery")
    file_name = "transaction"
    rows_per_page = 24

    day = columns.Day(_("Flow day"))
    hour = columns.Number(_("Hour"))
    starts_at = columns.Column(_("Starts at"), order_by="hour")
    quantity_mw = columns.Megawatts(_("Quantity"), accessor="quantity_kw")


class OneTransaction(PortalView):
    section = "accounts:transactions"

    @cached_property
    def deal(self) -> Transaction:
        return get_object_or_404(transactions_of(self.actor), pk=self.kwargs["pk"])


class TransactionView(OneTransaction):
    template_name = "accounts/transaction.html"

    def page(self) -> dict[str, Any]:
        deal, operator = self.deal, self.actor.operator
        direction, is_pending = deal.direction_of(operator), deal.state == deal.State.PENDING
        hours = (
            {"day": day, "hour": hour, "starts_at": label, "quantity_kw": power_kw}
            for day, day_kw in by_days(deal.curve_kw, deal.first_day, deal.last_day)
            for hour, (label, power_kw) in enumerate(
                zip(period_labels(day, HOUR_MINUTES), day_kw.tolist(), strict=True), 1
            )
            if power_kw
        )
        may_act = is_pending and self.actor.may_trade
        return {
            "deal": deal,
            "tone": TONES[deal.State(deal.state)],
            "side": DIRECTIONS[direction],
            "shares": [
                (ACCOUNTS[account], to_decimal(share, SHARE_DECIMALS - 2))
                for account, share in deal.shares_of(operator).items()
            ],
            "gate": gate_of(deal.first_day, GateKind.PCE_TRANSACTIONS) if is_pending else None,
            "may_answer": may_act and operator == deal.counterparty_id,
            "may_cancel": may_act and operator == deal.requester_id,
            "form": AccountsForm(initial={"account": USUAL_ACCOUNT[direction]}),
            "table": HourTable(hours, self.request),
        }

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        deal, form, preview = self.deal, AccountsForm(request.POST), None
        if form.is_valid():
            with faults_on(form):
                if "preview" in request.POST:
                    preview = transactions.preview_confirmation(self.actor, deal, form.accounts())
                else:
                    deal = transactions.confirm_transaction(self.actor, deal, form.accounts())
                    return _done(request, transactions.CONFIRMED, deal)
        return self.show(form=form, preview=preview)


class RefuseView(ActionView, OneTransaction):
    returns_to = "accounts:transactions"

    def act(self) -> str:
        return _words(transactions.REFUSED, transactions.refuse_transaction(self.actor, self.deal))


class CancelView(ActionView, OneTransaction):
    returns_to = "accounts:transactions"

    def act(self) -> str:
        deal = transactions.cancel_transaction(self.actor, self.deal)
        return _words(transactions.CANCELLED, deal)


def _words(message: str, deal: Transaction) -> str:
    return transactions.told(deal.state, message, deal).cause(gettext)


def _done(request: HttpRequest, message: str, deal: Transaction) -> HttpResponse:
    messages.success(request, _words(message, deal))
    return redirect("accounts:transaction", deal.pk)
