"""The VAT that the ledger puts on an operator's lines."""

from collections.abc import Collection

from guarantees.cover.models import VatCode
from guarantees.cover.models.guarantees import ORDINARY_VAT_PERCENT
from guarantees.cover.queries.capacity import terms_of
from markets.common.vocabulary import TradeSide
from markets.ledger.rules.amounts import VatRate


def vat_rates(operators: Collection[str]) -> dict[str, dict[str, VatRate]]:
    """By operator, then by side."""
    return {
        code: {TradeSide.BUY: _rate(terms.purchase_vat), TradeSide.SELL: _rate(terms.sale_vat)}
        for code, terms in terms_of(operators).items()
    }


def _rate(code: VatCode | None) -> VatRate:
    return VatRate(code.code, code.rate_percent) if code else VatRate("", ORDINARY_VAT_PERCENT)
