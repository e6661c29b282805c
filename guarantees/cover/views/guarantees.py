"""Sureties and deposits, and the terms on which they are shared."""

from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from guarantees.cover.forms import AmendmentForm, DeclarationForm, TermsForm, WithdrawalForm
from guarantees.cover.models import Guarantee
from guarantees.cover.queries.own import guarantees_of, own_terms
from guarantees.cover.services import guarantees
from guarantees.cover.services.confirmation import take_back_declaration
from guarantees.cover.services.terms import change_terms
from guarantees.cover.views.tables import GuaranteeTable
from markets.common.actors import require_manager
from markets.common.portal.forms import faults_on
from markets.common.portal.views import ActionView, PortalView


class ManagerForm(PortalView):
    """A page whose form an operator's managers may send."""

    form_class: type[forms.Form]
    done: Any
    returns_to = "cover:guarantees"

    def send(self, **values: Any) -> object:
        raise NotImplementedError

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_manager(self.actor)
        form = self.form_class(request.POST)
        if form.is_valid():
            with faults_on(form):
                self.send(**form.cleaned_data)
                messages.success(request, self.done)
                return redirect(self.returns_to)
        return self.show(form=form)


class GuaranteesView(ManagerForm):
    template_name = "cover/guarantees.html"
    form_class = DeclarationForm
    done = _("Declared. It counts once staff confirm that it has arrived.")

    def page(self) -> dict[str, Any]:
        exclude = [] if self.actor.may_manage else ["actions"]
        return {
            "table": GuaranteeTable(list(guarantees_of(self.actor)), self.request, "", exclude),
            "form": DeclarationForm(initial={"amount_eur": self.request.GET.get("pay_in")}),
            "terms": own_terms(self.actor),
        }

    def send(self, **values: Any) -> object:
        return guarantees.declare_guarantee(self.actor, self.actor.operator, **values)


class GuaranteeForm(ManagerForm):
    template_name = "cover/change.html"
    section = "cover:guarantees"
    title: Any
    lead: Any

    @cached_property
    def guarantee(self) -> Guarantee:
        return get_object_or_404(guarantees_of(self.actor), pk=self.kwargs["pk"])

    def authorise(self) -> None:
        require_manager(self.actor)

    def page(self) -> dict[str, Any]:
        return {"form": self.form_class(initial=vars(self.guarantee))}


class AmendView(GuaranteeForm):
    form_class = AmendmentForm
    title = _("Amend the surety")
    lead = _("The surety stands as it is until staff confirm the amendment.")
    done = _("Declared. It counts once staff confirm that it has arrived.")

    def send(self, **values: Any) -> object:
        return guarantees.amend_surety(self.actor, self.guarantee, **values)


class WithdrawView(GuaranteeForm):
    form_class = WithdrawalForm
    title = _("Withdraw")
    lead = _("The amount stops counting at once. No capacity may be left negative.")
    done = _("Withdrawn. Staff are told to return it.")

    def send(self, **values: Any) -> object:
        return guarantees.withdraw_guarantee(self.actor, self.guarantee, **values)


class TakeBackView(ActionView):
    returns_to = "cover:guarantees"

    def act(self) -> str:
        declared = get_object_or_404(guarantees_of(self.actor), pk=self.kwargs["pk"])
        taken = take_back_declaration(self.actor, declared)
        return _("Taken back: %(guarantee)s.") % {"guarantee": taken}


class TermsView(ManagerForm):
    template_name = "cover/terms.html"
    form_class = TermsForm
    done = _("The shares and warnings are saved.")
    returns_to = "cover:terms"

    def page(self) -> dict[str, Any]:
        terms = own_terms(self.actor)
        return {"terms": terms, "form": TermsForm(initial=vars(terms))}

    def send(self, **values: Any) -> object:
        return change_terms(self.actor, self.actor.operator, **values)
