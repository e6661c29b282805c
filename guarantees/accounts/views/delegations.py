"""The page of delegations on the PCE."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.queries.own import delegations_of
from guarantees.accounts.services.delegations import DELEGABLE, end_delegation, grant_delegation
from guarantees.accounts.views.forms import ShareField
from guarantees.accounts.wording import ACCOUNTS
from markets.common import clock
from markets.common.actors import require_trader
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH
from markets.common.portal import columns
from markets.common.portal.formats import day_label
from markets.common.portal.forms import DayField, faults_on
from markets.common.portal.pickers import CodePicker, list_codes
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, PortalView
from markets.registry.queries.directory import other_operators, portfolios_to_delegate


class DelegationTable(PortalTable):
    title = _("Delegations")
    file_name = "pce-delegations"
    when_empty = _("You are party to no delegation.")

    brp = columns.Text("BRP", accessor="brp__code")
    delegate = columns.Text(_("Delegate"), accessor="delegate__code")
    account = columns.Choice(_("Account"), ACCOUNTS)
    portfolio = columns.Text(_("Portfolio"))
    share = columns.Number(_("Share"), "%", accessor="percent", order_by="share")
    first_day = columns.Day(_("From"))
    last_day = columns.Day(_("To"))
    ended_from = columns.Day(_("Void from"))
    actions = columns.Fragment(_("Actions"), "accounts/delegation_actions.html")


class DelegationForm(forms.Form):
    delegate = CodePicker(
        label=_("Delegate"), max_length=CODE_LENGTH, help_text=_("Search by code or name.")
    )
    account = forms.ChoiceField(
        label=_("A whole account"),
        choices={"": _("None"), **{kind.value: ACCOUNTS[kind] for kind in DELEGABLE}},
        required=False,
    )
    portfolio = CodePicker(
        label=_("Or a portfolio"), max_length=PORTFOLIO_CODE_LENGTH, required=False
    )
    share = ShareField(label=_("Share, %"), initial=100)
    first_day = DayField(label=_("First flow day"))
    last_day = DayField(label=_("Last flow day"))


class DelegationsView(PortalView):
    template_name = "accounts/delegations.html"

    @cached_property
    def portfolios(self) -> dict[str, str]:
        return portfolios_to_delegate(self.actor)

    def form(self, **options: Any) -> DelegationForm:
        form = DelegationForm(**options)
        list_codes(form, delegate=other_operators(self.actor), portfolio=self.portfolios)
        return form

    def page(self) -> dict[str, Any]:
        tomorrow = clock.tomorrow()
        rows = delegations_of(self.actor).select_related("brp", "delegate")
        rows = rows.annotate(can_end=Q(ended_at=None, last_day__gte=tomorrow))
        if not self.actor.may_trade:
            return {"table": DelegationTable(rows, self.request, exclude=["actions"])}
        return {
            "table": DelegationTable(rows, self.request),
            "form": self.form(initial={"first_day": tomorrow}),
            "portfolios": self.portfolios,
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        require_trader(self.actor)
        form = self.form(data=request.POST)
        if form.is_valid():
            with faults_on(form):
                granted = grant_delegation(self.actor, **form.cleaned_data)
                facts = {"delegate": granted.delegate_id, "day": day_label(granted.first_day)}
                messages.success(request, gettext("%(delegate)s holds it from %(day)s.") % facts)
                return redirect("accounts:delegations")
        return self.show(form=form)


class EndDelegationView(ActionView):
    returns_to = "accounts:delegations"

    def act(self) -> str:
        delegation = get_object_or_404(delegations_of(self.actor), pk=self.kwargs["pk"])
        day = day_label(end_delegation(self.actor, delegation).ended_from)
        return gettext("The delegation no longer holds from %(day)s.") % {"day": day}
