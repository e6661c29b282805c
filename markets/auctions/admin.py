"""Offers and results, to read. Staff change them through the remedies that need approval."""

from typing import Any

from django.contrib import admin
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.auctions.models import AuctionResult, OfferSheet, OutcomeSheet
from markets.auctions.queries.results import outcomes_in, published
from markets.auctions.queries.rows import OfferRow, rows_of
from markets.auctions.remedies import AUCTION_REMEDIES
from markets.auctions.rules.book import RATIO_DECIMALS
from markets.auctions.rules.offers import SELL, Packed, unpack
from markets.auctions.services.submit import MARKET_OFFER_TABLE
from markets.auctions.wording import explain
from markets.common.admin import LedgerAdmin, display
from markets.common.portal.formats import euros, figure, megawatts, price
from markets.common.quantities import from_cents, to_decimal


def _header() -> list[str]:
    product = [gettext("Offer"), gettext("Side"), gettext("Minutes"), gettext("Period")]
    return [*product, "MW", gettext("Price, €/MWh"), gettext("Minimum ratio")]


def _cells(row: OfferRow) -> list[object]:
    side = gettext("Sell") if row.side == SELL else gettext("Buy")
    ratio = to_decimal(row.min_ratio_ppm or 0, RATIO_DECIMALS).normalize()
    terms = megawatts(row.quantity_kw), price(row.price_micro_eur)
    return [row.offer, side, row.minutes, row.period, *terms, figure(ratio) if row.is_block else ""]


@admin.register(OfferSheet)
class OfferSheetAdmin(LedgerAdmin):
    list_display = (
        "portfolio",
        "operator",
        "day",
        "session",
        "source",
        "is_disabled",
        "received_at",
        "superseded_at",
    )
    list_filter = (("superseded_at", admin.EmptyFieldListFilter), "session", "source")
    date_hierarchy = "day"
    ordering = ("-id",)
    search_fields = ("portfolio", "operator__code")
    detail_fields = ("submission", "offers")
    sandbox_table = MARKET_OFFER_TABLE

    @admin.display(description=_("offers"))
    def offers(self, sheet: OfferSheet) -> str:
        stored = OfferSheet.objects.filter(pk=sheet.pk).values_list(*Packed._fields)
        return display.figures_table(_header(), map(_cells, rows_of(unpack(stored))))


@admin.register(AuctionResult)
class AuctionResultAdmin(LedgerAdmin):
    list_display = (
        "session",
        "state",
        display.column(
            "welfare_cents",
            _("welfare, €"),
            lambda cents: display.number(euros(from_cents(cents))),
        ),
        "gap",
        "fallback",
        "received_at",
        "superseded_at",
        "outcome_list",
    )
    list_filter = ("session__name", "state", "fallback")
    date_hierarchy = "session__day"
    ordering = ("-id",)
    detail_fields = (
        "reason",
        "changes",
        "is_clipped",
        "fallback_cause",
        display.culprits(),
        "prices",
    )

    def buttons(self, row: Any = None) -> list[tuple[str, Any]]:
        return [
            (reverse(f"admin:approvals_proposal_{remedy.name}"), remedy.label)
            for remedy in AUCTION_REMEDIES
        ]

    @admin.display(description=_("outcomes of offers"))
    def outcome_list(self, result: AuctionResult) -> str:
        url = reverse("admin:auctions_outcomesheet_changelist")
        return format_html('<a href="{}?result={}">{}</a>', url, result.pk, _("Show the offers"))

    @admin.display(description=_("prices, €/MWh"))
    def prices(self, result: AuctionResult) -> str:
        if (publication := published(result)) is None:
            return "—"
        series = {gettext("PUN Index"): publication.pun_micro_eur, **publication.prices}
        columns = {name: map(price, line.tolist()) for name, line in series.items()}
        return display.series_table(result.session.day, 15, columns)


@admin.register(OutcomeSheet)
class OutcomeSheetAdmin(LedgerAdmin):
    list_display = ("portfolio", "operator", "result", "zone", "source")
    list_select_related = ("result__session",)
    list_filter = ("source",)
    date_hierarchy = "result__session__day"
    ordering = ("-id",)
    search_fields = ("portfolio", "operator__code")
    detail_fields = ("offers",)

    @admin.display(description=_("offers"))
    def offers(self, sheet: OutcomeSheet) -> str:
        day = sheet.result.session.day
        rows = rows_of(outcomes_in(OutcomeSheet.objects.filter(pk=sheet.pk)))
        header = [*_header(), gettext("Accepted, MW"), gettext("Why")]
        cells = ([*_cells(row), megawatts(row.accepted_kw), explain(row, day)] for row in rows)
        return display.figures_table(header, cells)
