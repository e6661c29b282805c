"""The page of a day's CET offers."""

from collections.abc import Iterator
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from guarantees.accounts.models import AccountOffer
from guarantees.accounts.models.offers import CUTS
from guarantees.accounts.queries.forecast import offers_as_cut
from guarantees.accounts.queries.own import accounts_of
from guarantees.accounts.rules.offers import Cut, cover_position
from guarantees.accounts.rules.profiles import HOUR_MINUTES
from guarantees.accounts.services.offers import (
    CET_OFFER_TABLE,
    revoke_cet_offers,
)
from guarantees.accounts.services.validity import gate_of
from guarantees.accounts.wording import ACCOUNTS, DIRECTIONS
from markets.auctions.rules.book import RATIO_DECIMALS
from markets.common import clock
from markets.common.calendar import clock_label, period_start
from markets.common.portal import columns
from markets.common.portal.downloads import FORMATS, table_download
from markets.common.portal.spans import DaysView
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import ActionView, DayView, UploadView
from markets.common.quantities import to_decimal, to_mw
from markets.timetable.rules.gates import GateKind

WHOLE = "whole"
TONES = {WHOLE: "good", Cut.MARGIN: "warn", Cut.POSITION: "warn", Cut.COVER: "bad"}


class OfferTable(PortalTable):
    title = _("CET offers")
    file_name = "cet-offers"
    when_empty = _("You have no CET offer for this day.")

    portfolio = columns.Text(_("Portfolio"))
    account = columns.Choice(_("Account"), ACCOUNTS)
    side = columns.Choice(_("Side"), DIRECTIONS)
    offer = columns.Text(_("Block"))
    minutes = columns.Number(_("Length"), "min")
    period = columns.Number(_("Period"))
    starts_at = columns.Column(_("Starts at"), order_by="period")
    price = columns.Price(_("Price"))
    quantity_mw = columns.Megawatts(_("Offered"))
    admitted_mw = columns.Megawatts(_("After the cuts"))
    accepted_mw = columns.Megawatts(_("Accepted"))
    check = columns.Choice(_("Check"), {WHOLE: _("Passes whole"), **CUTS}, TONES)
    # Sent again without it, a block would become simple offers.
    min_ratio = columns.Column("min_ratio", visible=False)


class OffersView(DaysView, UploadView):
    title = _("CET offers")
    takes = CET_OFFER_TABLE
    template_name = "accounts/offers.html"

    def page(self) -> dict[str, Any]:
        gate, offers = gate_of(self.day, GateKind.CET_OFFERS), offers_as_cut(self.actor, self.day)
        return {
            "gate": gate,
            "is_open": gate.is_open(clock.now()),
            "has_offers": bool(offers),
            "formats": FORMATS,
            "table": OfferTable((row for offer in offers for row in _rows(offer)), self.request),
        }


class OffersTemplateView(DayView):
    """Hourly offers that cover the net positions, for the trader to price and send."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        file_format = request.GET.get("download", "csv")
        if file_format not in FORMATS:
            raise Http404
        header = ["day", "portfolio", "side", "minutes", "period", "quantity_mw", "price"]
        rows = (
            [
                self.day,
                holding.portfolio,
                holding.direction.value,
                HOUR_MINUTES,
                hour,
                to_mw(kw),
                None,
            ]
            for account in accounts_of(self.actor, self.day)
            for holding, hours_kw in cover_position(account.net_kw, account.holdings)
            for hour, kw in enumerate(hours_kw.tolist(), 1)
            if kw
        )
        return table_download(f"cet-offers-{self.day}", file_format, header, rows)


class RevokeOffersView(ActionView):
    def act(self) -> str:
        return revoke_cet_offers(self.actor, self.kwargs["day"]).notes[0].cause(gettext)


def _rows(offer: AccountOffer) -> Iterator[dict[str, Any]]:
    ratio_ppm = offer.min_ratio_ppm
    for index, offered_kw in enumerate(offer.quantity_kw.tolist()):
        if not offered_kw:
            continue
        period, admitted_kw = offer.first_period + index, int(offer.admitted_kw[index])
        yield {
            "portfolio": offer.portfolio,
            "account": offer.account,
            "side": offer.side,
            "offer": offer.block,
            "minutes": offer.minutes,
            "period": period,
            "starts_at": clock_label(period_start(offer.day, period, offer.minutes)),
            "price": offer.price_micro_eur,
            "quantity_mw": offered_kw,
            "admitted_mw": admitted_kw,
            "accepted_mw": None if offer.accepted_kw is None else int(offer.accepted_kw[index]),
            "check": str(offer.cut) if admitted_kw < offered_kw else WHOLE,
            "min_ratio": ratio_ppm and to_decimal(ratio_ppm, RATIO_DECIMALS),
        }
