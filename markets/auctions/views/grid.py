"""The grid of offers. Its script posts typed cells as a table, just as a file would come."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.decorators import method_decorator
from django.utils.formats import get_format
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

from markets.auctions.queries.offers import offers_of, predefined_offers_of
from markets.auctions.queries.rows import OfferRow
from markets.auctions.rules.offers import BUY, SELL, Source
from markets.auctions.rules.validity import MAX_PRICE_CENTS
from markets.auctions.services.notes import NOTES
from markets.auctions.services.preview import try_offers
from markets.auctions.services.submit import submit_offers
from markets.auctions.views.base import SessionView
from markets.auctions.views.grid_sheet import Choice, Sheet
from markets.auctions.views.offer_tables import KINDS, SIDES, count_offers
from markets.auctions.views.offers import held_portfolios
from markets.common.actors import require_trader
from markets.common.faults import Fault, Forbidden, Refused
from markets.common.intake.arrival import as_seen
from markets.common.models import Submission
from markets.common.portal.grids import faults_to_mark, grid_report, typed_table
from markets.common.quantities import MAX_KW
from markets.common.tables import Upload
from markets.common.vocabulary import Side
from markets.positions.models import DAY_AHEAD_SESSION
from markets.registry.queries.fleet import units_of


@method_decorator(never_cache, name="dispatch")
class SheetView(SessionView):
    """The query string chooses the grid. What it leaves out follows the portfolio's offers."""

    @cached_property
    def portfolios(self) -> list[str]:
        return held_portfolios(self.actor, self.day)

    @cached_property
    def kinds(self) -> list[str]:
        is_day_ahead = self.auction.name == DAY_AHEAD_SESSION
        return [Source.ORDINARY, Source.PREDEFINED] if is_day_ahead else [Source.ORDINARY]

    def sheet(self, rows: Sequence[OfferRow] | None = None) -> Sheet:
        if rows is None:
            rows = offers_of(self.actor, self.day, self.auction.name)
        choice = self._choice(rows)
        if choice.kind == Source.PREDEFINED and not any(map(choice.holds, rows)):
            # They don't stand in on this day, so they have no checks.
            rows = [*rows, *filter(choice.holds, predefined_offers_of(self.actor))]
        return Sheet(self.day, self.auction.products, choice, rows)

    def _choice(self, rows: Sequence[OfferRow]) -> Choice:
        simple = [row for row in rows if row.source in self.kinds and not row.is_block]
        offered = [row.portfolio for row in simple if row.source == Source.ORDINARY]
        portfolio = self._asked("portfolio", self.portfolios, offered)
        own = [row for row in simple if row.portfolio == portfolio]
        side = self._asked("side", [SELL, BUY], [row.side for row in own] or self._sides(portfolio))
        lengths = self.auction.products.lengths[::-1]
        minutes = self._asked("minutes", lengths, [row.minutes for row in own])
        # Never predefined unasked: a change to those holds for every day.
        return Choice(portfolio, side, minutes, self._asked("kind", self.kinds, []))

    def _asked(self, name: str, allowed: Sequence[Any], likely: Sequence[Any]) -> Any:
        asked = self.request.GET.get(name)
        found = [each for each in (*likely, *allowed) if each in allowed]
        found = [each for each in found if asked in (None, str(each))]
        if not found:
            raise Http404
        return found[0]

    def _sides(self, portfolio: str) -> list[str]:
        units = (unit for unit in units_of(self.actor, self.day) if unit.portfolio == portfolio)
        return [BUY if unit.side == Side.WITHDRAWAL else SELL for unit in units]


class GridView(SheetView):
    template_name = "auctions/grid.html"
    prefers_open = True

    def page(self) -> dict[str, Any]:
        if not self.portfolios:
            return {}
        seen, sheet = as_seen(self.actor), self.sheet()
        is_predefined = sheet.choice.kind == Source.PREDEFINED
        return {
            "sheet": sheet,
            "state": {"seen": seen.isoformat(), "periods": sheet.state()},
            "is_predefined": is_predefined,
            "editable": self.actor.may_trade if is_predefined else self.may_offer,
            "failing": count_offers(row for row in sheet.rows if row.verdict),
            "sides": SIDES,
            "kinds": {kind: KINDS[kind] for kind in self.kinds},
            "decimal_mark": get_format("DECIMAL_SEPARATOR"),
            "max_kw": MAX_KW,
            "max_cents": MAX_PRICE_CENTS,
        }


def _in_words(notes: Sequence[Fault]) -> str:
    """Not those on how the table was read, since the grid wrote it."""
    return " ".join(note.cause(gettext) for note in notes if note.code in NOTES)


class CellsView(SheetView):
    """The grid as it is now or, for a post with `preview`, as it would be."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.answer()

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_trader(self.actor)
        table = typed_table(request)
        if "preview" in request.POST:
            return self.preview(table)
        sent = submit_offers(self.actor, table, self.day, self.auction.name)
        return self.answer(
            faults=sent.faults,
            notes=_in_words(sent.notes),
            stored=sent.status == Submission.Status.ACCEPT,
            report=grid_report(sent),
        )

    def preview(self, table: Upload) -> JsonResponse:
        try:
            tried = try_offers(self.actor, table, self.day, self.auction.name)
            return self.answer(tried.offers, notes=_in_words(tried.notes))
        except Forbidden:
            raise
        except Refused as refusal:
            return self.answer(faults=refusal.faults)

    def answer(
        self, rows: Sequence[OfferRow] | None = None, faults: Sequence[Fault] = (), **more: Any
    ) -> JsonResponse:
        seen, sheet = as_seen(self.actor), self.sheet(rows)
        failing = count_offers(row for row in sheet.rows if row.verdict)
        context = {"failing": failing, "view": self, "auction": self.auction}
        warning = render_to_string("auctions/failing.html", context).strip()
        state = {"seen": seen.isoformat(), "periods": sheet.state(), "warning": warning}
        return JsonResponse(state | {"faults": faults_to_mark(faults)} | more)
