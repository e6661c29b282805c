"""The forms with which staff propose a remedy for a session. A colleague must approve it."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from markets.auctions.models import AuctionResult
from markets.auctions.rules.changes import Change, LimitChange, OfferChange
from markets.auctions.rules.offers import BUY, OFFER_PRICE_DECIMALS, SELL
from markets.auctions.services.remedies import annul_session, correct_session, reopen_session
from markets.common.actors import Actor
from markets.common.admin import InstantField
from markets.common.approvals.models import Proposal
from markets.common.approvals.remedies import Remedy
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.models import CODE_LENGTH, PORTFOLIO_CODE_LENGTH
from markets.common.portal.forms import DayField
from markets.common.portal.numbers import NumberField, WholeNumberField
from markets.common.quantities import (
    MAX_KW,
    MW_DECIMALS,
    PRICE_DECIMALS,
    from_cents,
    to_mw,
)
from markets.timetable.rules.order import written


class SessionForm(forms.Form):
    day = DayField(label=_("Flow day"))
    session = forms.CharField(label=_("Session"), max_length=16, initial="MGP")


class ReopeningForm(SessionForm):
    at = InstantField(label=_("New gate"))
    take_along = forms.BooleanField(label=_("Take the gates in its way along"), required=False)


def _megawatts(label: Any, **options: Any) -> NumberField:
    limits: dict[str, Any] = {
        "min_value": 0,
        "max_value": to_mw(MAX_KW),
        "decimal_places": MW_DECIMALS,
    }
    return NumberField(label=label, required=False, **limits, **options)


def _period(label: Any, **options: Any) -> WholeNumberField:
    return WholeNumberField(label=label, required=False, min_value=1, max_value=100, **options)


class CorrectionForm(SessionForm):
    portfolio = forms.CharField(
        label=_("Portfolio"),
        required=False,
        max_length=PORTFOLIO_CODE_LENGTH,
        help_text=_("Change an offer, a limit or both. With neither, it is only cleared again."),
    )
    offer = forms.CharField(label=_("Offer"), required=False, max_length=64)
    side = forms.ChoiceField(
        label=_("Side"), required=False, choices=[("", "—"), (BUY, _("Buy")), (SELL, _("Sell"))]
    )
    minutes = WholeNumberField(label=_("Minutes"), required=False, min_value=15, max_value=60)
    period = _period(_("Period"), help_text=_("Empty for all the periods of that code."))
    quantity_mw = _megawatts(_("New quantity, MW"), help_text=_("0 withdraws the offer."))
    price = NumberField(
        label=_("New price, €/MWh"),
        required=False,
        max_digits=6,
        decimal_places=OFFER_PRICE_DECIMALS,
    )
    from_zone = forms.CharField(label=_("From zone"), required=False, max_length=CODE_LENGTH)
    to_zone = forms.CharField(label=_("To zone"), required=False, max_length=CODE_LENGTH)
    limit_mw = _megawatts(_("New limit, MW"))
    first_quarter = _period(_("First quarter-hour"))
    last_quarter = _period(_("Last quarter-hour"))


def _session(proposal: Proposal) -> tuple[date, str]:
    return date.fromisoformat(proposal.arguments["day"]), proposal.arguments["session"].upper()


def _changes(given: dict[str, Any]) -> list[Change]:
    def scaled(name: str, decimals: int) -> int | None:
        return int(Decimal(given[name]).scaleb(decimals)) if given.get(name) else None

    changes: list[Change] = []
    if any(given.get(name) for name in ("portfolio", "offer", "quantity_mw", "price")):
        changes.append(
            OfferChange(
                portfolio=given.get("portfolio", ""),
                offer=given.get("offer", ""),
                side=given.get("side") or None,
                minutes=given.get("minutes"),
                period=given.get("period"),
                quantity_kw=scaled("quantity_mw", MW_DECIMALS),
                price_micro_eur=scaled("price", PRICE_DECIMALS),
            )
        )
    if any(given.get(name) for name in ("from_zone", "to_zone", "limit_mw")):
        if (limit_kw := scaled("limit_mw", MW_DECIMALS)) is None:
            raise Refused(
                Fault("missing_value", gettext_noop("Give the limit."), column="limit_mw")
            )
        source, sink = given["from_zone"].upper(), given["to_zone"].upper()
        quarters = given.get("first_quarter"), given.get("last_quarter")
        changes.append(LimitChange(source, sink, limit_kw, *quarters))
    return changes


def _summary(result: AuctionResult) -> dict[str, Any]:
    return {"state": result.state, "welfare_eur": str(from_cents(result.welfare_cents))}


def _annul(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    return _summary(annul_session(actor, *_session(proposal), proposal.reason))


def _correct(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    changes = _changes(proposal.arguments)
    return _summary(correct_session(actor, *_session(proposal), changes, proposal.reason))


def _reopen(actor: Actor, proposal: Proposal) -> dict[str, Any]:
    until = datetime.fromisoformat(proposal.arguments["at"])
    take_along = proposal.arguments.get("take_along", False)
    move = reopen_session(actor, *_session(proposal), until, proposal.reason, take_along)
    return {"gate": until.isoformat()} | {gate.name: written(to) for gate, to in move.along}


AUCTION_REMEDIES = (
    Remedy("annul-auction", _("Annul an auction"), SessionForm, _annul),
    Remedy("reopen-auction", _("Reopen an auction"), ReopeningForm, _reopen),
    Remedy("correct-auction", _("Correct an auction's result"), CorrectionForm, _correct),
)
