"""The offers that stand: their list, their upload, blocks, predefined offers and revocation."""

from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.auctions.queries.sessions import next_day_ahead
from markets.auctions.services.notes import NO_BLOCK, NOTES
from markets.auctions.services.submit import OFFER_TABLE, revoke_offers, submit_offers
from markets.auctions.views.base import SessionDaysView
from markets.auctions.views.forms import BlockForm, RevokeForm, offer_choices
from markets.auctions.views.offer_tables import (
    OfferTable,
    PredefinedTable,
    count_offers,
    offer_table,
)
from markets.common import clock
from markets.common.actors import Actor, require_trader
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.intake.arrival import as_seen
from markets.common.models import Submission
from markets.common.portal.forms import seen_in
from markets.common.portal.views import ActionView, PortalView, UploadView
from markets.positions.models import DAY_AHEAD_SESSION
from markets.registry.queries.own import portfolios_of


def held_portfolios(actor: Actor, day: date) -> list[str]:
    if not actor.operator:
        return []
    return [each.code for each in portfolios_of(actor, day) if each.holder == actor.operator]


def _tell_notes(request: HttpRequest, sent: Submission) -> None:
    """For a form whose acknowledgement isn't shown."""
    for note in sent.notes:
        if note.code in NOTES:
            messages.warning(request, note.cause(_))


def with_seen(url: str, actor: Actor) -> str:
    """So that a button revokes no offer that a colleague has changed since the page was read."""
    return f"{url}?{urlencode({'seen': as_seen(actor).isoformat()})}"


class OffersView(SessionDaysView, UploadView):
    title = gettext_lazy("Offers")
    takes = OFFER_TABLE
    template_name = "auctions/offers.html"
    prefers_open = True

    @cached_property
    def portfolios(self) -> list[str]:
        return held_portfolios(self.actor, self.day)

    def page(self) -> dict[str, Any]:
        revoke_url = with_seen(self.url("revoke"), self.actor) if self.may_offer else ""
        rows = offers_of(self.actor, self.day, self.auction.name)
        return {
            "table": offer_table(OfferTable, rows, self.request, self.actor, self.day, revoke_url),
            "failing": count_offers(row for row in rows if not row.is_congruous),
            "has_offers": bool(rows),
            "block_form": self.block_form(),
        }

    def block_form(self, data: Any = None) -> BlockForm:
        form = BlockForm(data, auto_id="block_%s")
        offer_choices(form, portfolio=self.portfolios, minutes=self.auction.products.lengths[::-1])
        return form

    def upload_options(self) -> dict[str, Any]:
        return {"day": self.day, "session": self.auction.name}

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_trader(self.actor)
        if "block" not in request.POST:
            return super().post(request, **kwargs)
        form = self.block_form(request.POST)
        if form.is_valid():
            table = replace(form.table(), seen=seen_in(request.POST))
            sent = submit_offers(self.actor, table, self.day, self.auction.name)
            if sent.status == Submission.Status.ACCEPT:
                return self._block_taken(sent, form)
            form.add_faults(sent.faults)
        return self.show(block_form=form)

    def _block_taken(self, sent: Submission, form: BlockForm) -> HttpResponse:
        stands = not any(note.code in NO_BLOCK for note in sent.notes)
        if stands:
            messages.success(self.request, _("Block %(offer)s stands.") % form.cleaned_data)
        _tell_notes(self.request, sent)
        return redirect(self.url("offers") + ("?kind=block" if stands else ""))


class PredefinedView(PortalView):
    template_name = "auctions/predefined.html"

    def page(self) -> dict[str, Any]:
        url = reverse("auctions:revoke_predefined")
        revoke_url = with_seen(url, self.actor) if self.actor.may_trade else ""
        rows = predefined_offers_of(self.actor)
        return {
            "table": offer_table(PredefinedTable, rows, self.request, self.actor, None, revoke_url),
            "disabled": count_offers(predefined_offers_of(self.actor, disabled=True)),
            "auction": next_day_ahead(clock.now()),
        }


class RevokeView(ActionView):
    """Without a day in its path, it revokes predefined offers."""

    def act(self) -> str:
        require_trader(self.actor)
        form = RevokeForm(self.request.POST)
        if not form.is_valid():
            raise Refused(Fault("missing_value", gettext_noop("Name the offer to revoke.")))
        day, session = self.kwargs.get("day"), self.kwargs.get("session", DAY_AHEAD_SESSION)
        portfolio = form.cleaned_data.pop("portfolio")
        terms: dict[str, Any] = form.cleaned_data | {"seen": seen_in(self.request.GET)}
        sent = revoke_offers(self.actor, day, session, [portfolio], **terms)
        if sent.status != Submission.Status.ACCEPT:
            raise Refused(sent.faults)
        _tell_notes(self.request, sent)
        return _("Revoked.")
