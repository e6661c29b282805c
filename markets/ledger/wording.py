"""The ledger's codes as people read them."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from markets.common.vocabulary import TradeSide
from markets.ledger.rules.terms import (
    AS_PAID,
    MARKETS_SHARE,
    PCE_SHARE,
    SINCE_PAID,
    Counterparty,
    Item,
    Market,
)

MARKETS: dict[str, Any] = {market.value: market.value for market in Market} | {
    Market.IMBALANCE.value: _("Imbalance")
}
ITEMS: dict[str, Any] = {
    Item.SALE.value: _("Sale"),
    Item.PURCHASE.value: _("Purchase"),
    Item.PUN_COMPENSATION.value: _("PUN compensation"),
    Item.CCT.value: "CCT",
    Item.PROGRAMME_IMBALANCE.value: _("Programme imbalance"),
    Item.INCREMENTO.value: "Incremento",
    Item.SECONDARY.value: _("Secondary energy"),
    Item.REVOCA.value: "Revoca",
    Item.NETTING.value: "Netting",
    Item.START_UP.value: _("Start-up"),
    Item.IMBALANCE.value: _("Imbalance"),
    Item.FEE.value: pgettext_lazy("ledger", "Fee"),
    Item.PENALTY.value: _("Penalty"),
    Item.LATE_INTEREST.value: _("Late interest"),
    Item.ADJUSTMENT.value: _("Adjustment"),
}
REFERENCES: dict[str, Any] = {
    AS_PAID: _("Difference to the week as it was paid"),
    SINCE_PAID: _("Corrections since the week was paid"),
}
COUNTERPARTIES: dict[str, Any] = {each.value: each.value for each in Counterparty}
SHARES: dict[str, Any] = {PCE_SHARE: "PCE", MARKETS_SHARE: "MGP/MI"}
SIDES: dict[str, Any] = {TradeSide.SELL.value: _("Sale"), TradeSide.BUY.value: _("Purchase")}
