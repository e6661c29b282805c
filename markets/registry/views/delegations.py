"""The page of delegations, its buttons, and the desk's panel of open requests."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.actors import Actor, require_trader
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH
from markets.common.portal import columns
from markets.common.portal.contributions import Panel
from markets.common.portal.formats import day_label
from markets.common.portal.forms import DayField, faults_on
from markets.common.portal.pickers import CodePicker, list_codes
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView
from markets.common.prepared import prepared
from markets.registry.models import Delegation
from markets.registry.queries.delegations import outlooks
from markets.registry.queries.directory import other_operators, portfolios_to_delegate
from markets.registry.queries.own import delegations_of
from markets.registry.services import delegations

State = Delegation.State
TONES = {State.REQUESTED: "warn", State.ACCEPTED: "good", State.DECLINED: "bad"}
REQUESTS_ON_DESK = 5


class DelegationTable(PortalTable):
    title = _("Delegations")
    file_name = "delegations"
    when_empty = _("You are party to no delegation.")

    portfolio = columns.Text(_("Portfolio"))
    brp = columns.Text("BRP", accessor="brp__code")
    delegate = columns.Text(_("Delegate"), accessor="delegate__code")
    first_day = columns.Day(_("From"))
    last_day = columns.Day(_("To"))
    state = columns.Choice(_("State"), State.choices, dict.fromkeys(State, "quiet") | TONES)
    moves_nominations = columns.Choice(
        _("The delegate"), {True: _("Offers and nominates"), False: _("Only offers")}
    )
    ended_from = columns.Day(_("Void from"))
    requested_at = columns.Instant(_("Requested"))
    actions = columns.Fragment(_("Actions"), "registry/delegation_actions.html")


def _with_outlook(rows: Iterable[Delegation]) -> list[Delegation]:
    """Each gets the fields of its `Outlook`, for the table and the buttons to read."""
    found = outlooks(rows, clock.today())
    for each in found:
        vars(each.delegation).update(each._asdict())
    return [each.delegation for each in found]


class DelegationForm(forms.Form):
    portfolio = CodePicker(label=_("Portfolio"), max_length=PORTFOLIO_CODE_LENGTH)
    delegate = CodePicker(
        label=_("Delegate"), max_length=CODE_LENGTH, help_text=_("Search by code or name.")
    )
    first_day = DayField(label=_("First flow day"))
    last_day = DayField(label=_("Last flow day"))


class DelegationsView(PortalView):
    template_name = "registry/delegations.html"

    @cached_property
    def portfolios(self) -> dict[str, str]:
        return portfolios_to_delegate(self.actor)

    def form(self, **options: Any) -> DelegationForm:
        form = DelegationForm(**options)
        list_codes(form, delegate=other_operators(self.actor), portfolio=self.portfolios)
        return form

    def page(self) -> dict[str, Any]:
        tomorrow = clock.tomorrow()
        rows = _with_outlook(delegations_of(self.actor).select_related("brp", "delegate"))
        if not self.actor.may_trade or self.actor.is_terna:
            return {"table": DelegationTable(rows, self.request, exclude=["actions"])}
        initial = {"portfolio": self.request.GET.get("offer"), "first_day": tomorrow}
        return {
            "table": DelegationTable(rows, self.request),
            "form": self.form(initial=initial),
            "portfolios": self.portfolios,
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        require_trader(self.actor)
        form = self.form(data=request.POST)
        if form.is_valid():
            with faults_on(form):
                delegations.request_delegation(self.actor, **form.cleaned_data)
                done = gettext("The delegation of %(portfolio)s holds once %(delegate)s accepts.")
                messages.success(request, done % form.cleaned_data)
                return redirect("registry:delegations")
        return self.show(form=form)


class DelegationAction(ActionView):
    returns_to = "registry:delegations"

    def delegation(self) -> Delegation:
        return get_object_or_404(delegations_of(self.actor), pk=self.kwargs["pk"])


class AcceptView(DelegationAction):
    def act(self) -> str:
        accepted = delegations.accept_delegation(self.actor, self.delegation())
        facts = {"portfolio": accepted.portfolio, "day": day_label(accepted.first_day)}
        if outlooks([accepted], clock.today())[0].moves_nominations:
            return gettext("You hold %(portfolio)s from %(day)s.") % facts
        return (
            gettext("You offer on %(portfolio)s from %(day)s. Its BSP still nominates it.") % facts
        )


class DeclineView(DelegationAction):
    def act(self) -> str:
        declined = delegations.decline_delegation(self.actor, self.delegation())
        return gettext("You have declined %(portfolio)s.") % {"portfolio": declined.portfolio}


class EndView(DelegationAction):
    def act(self) -> str:
        ended = delegations.end_delegation(self.actor, self.delegation())
        facts = {"portfolio": ended.portfolio, "day": day_label(ended.ended_from)}
        if ended.state == State.CANCELLED:
            return gettext("The request to delegate %(portfolio)s is cancelled.") % facts
        return gettext("The delegation of %(portfolio)s no longer holds from %(day)s.") % facts


@prepared
def _open_requests(actor: Actor, tomorrow: date) -> QuerySet[Delegation]:
    requests = delegations_of(actor).filter(state=State.REQUESTED, last_day__gte=tomorrow)
    return requests.order_by("first_day", "id")


def open_requests(actor: Actor, now: datetime) -> Panel | None:
    """The desk's panel: requests that can still be accepted, by this operator or of it."""
    if actor.sees_registry:
        return None
    tomorrow = flow_day(now) + ONE_DAY
    if not (requests := _open_requests(actor, tomorrow)):
        return None
    soonest, count = requests[:REQUESTS_ON_DESK], len(requests)
    return Panel(
        "registry/open_requests.html", {"requests": _with_outlook(soonest), "count": count}
    )
