"""The priced baskets: a page, and under htmx only its body, which the grid shows too."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext

from markets.common.faults import Forbidden, Refused, Unanswered
from markets.common.portal.formats import euros, figure
from markets.common.portal.views import DayView, PortalView, way_back
from markets.continuous.services.quotes import energy_mwh
from markets.continuous.wording import OBSTACLES, SIDES
from nominations.services.baskets import Basket, Traded, baskets_for, send_basket

FAULTS_SHOWN = 3


class Baskets(DayView):
    section = "nominations:grid"

    def get_template_names(self) -> list[str]:
        is_part = self.request.headers.get("HX-Request")
        return ["nominations/baskets.html" if is_part else "nominations/basket_page.html"]

    def page(self) -> dict[str, Any]:
        baskets = baskets_for(self.actor, self.day, self.request.GET.getlist("zone"))
        around = self.request.htmx.current_url_abs_path  # type: ignore[attr-defined]
        return {
            "baskets": [_shown(basket) for basket in baskets],
            "next": around or self.request.get_full_path(),
        }

    def render_to_response(self, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        response = super().render_to_response(context, **kwargs)
        add_never_cache_headers(response)
        return response


class SendBasket(PortalView):
    http_method_names = ["post"]

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            traded = send_basket(self.actor, kwargs["day"], request.POST.get("token", ""))
        except (Forbidden, Unanswered):
            raise
        except Refused as refusal:
            faults = refusal.faults
        else:
            is_whole = traded.energy_mwh == traded.shown_mwh
            (messages.success if is_whole else messages.warning)(request, _outcome(traded))
            faults = traded.faults
        if causes := list(dict.fromkeys(fault.cause(gettext) for fault in faults)):
            messages.error(request, " ".join(causes[:FAULTS_SHOWN]))
        return redirect(way_back(request))


def _shown(basket: Basket) -> dict[str, Any]:
    quote, labels = basket.quote, basket.finding.outcome.labels
    lacking = defaultdict(list)
    for line in quote.lines:
        if obstacle := line.step.obstacle:
            lacking[obstacle].append((line.want.quantity_kw - line.quantity_kw, line.want.minutes))
    return {
        "basket": basket,
        "amount_eur": abs(quote.amount_eur),
        "obstacles": [(OBSTACLES[name], energy_mwh(parts)) for name, parts in lacking.items()],
        "lines": [
            (line, labels[line.want.period - 1], SIDES[line.want.side]) for line in quote.lines
        ],
    }


def _outcome(traded: Traded) -> str:
    if traded.amount_eur < 0:
        text = gettext("The basket traded %(traded)s of %(shown)s MWh, and cost %(amount)s €.")
    else:
        text = gettext("The basket traded %(traded)s of %(shown)s MWh, and earned %(amount)s €.")
    return text % {
        "traded": figure(traded.energy_mwh),
        "shown": figure(traded.shown_mwh),
        "amount": euros(abs(traded.amount_eur)),
    }
