"""Terna's imbalance prices, in its own workbook, CSV or JSON."""

from datetime import date

import polars as pl
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.intake.kinds import DocumentKind, Export, Receipt, Replaces, Senders, Sending
from markets.common.intake.taking import take
from markets.common.models import Submission
from markets.common.quantities import PRICE_DECIMALS
from markets.common.tables import Document, Layout, Series, Table, day, integer, keyword, number
from markets.positions.services.imports import MAX_PRICE_MICRO_EUR
from settlement.imbalance.formats import unwrapped
from settlement.imbalance.models import ImbalancePrices
from settlement.imbalance.rules.imbalance import MACROZONES, NORTH, SOUTH
from settlement.imbalance.services.series import SETTLED_LATER, SeriesStore
from settlement.imbalance.services.settling import LOCK, settle_soon

PRICES = Layout(
    (
        day("day", required=False),
        keyword("macrozone", MACROZONES, {"north": NORTH, "south": SOUTH}, aliases=("macrozona",)),
        integer("period", 1, 100),
        number(
            "price",
            PRICE_DECIMALS,
            -MAX_PRICE_MICRO_EUR,
            MAX_PRICE_MICRO_EUR,
            into="price_micro_eur",
            aliases=(
                *("prezzo di sbilanciamento", "prezzo sbilanciamento", "imbalance price"),
                *("unbalance price", "unbalance_price_EURxMWh"),
            ),
        ),
    ),
    key=("day", "macrozone", "period"),
    wide="price",
    series=Series(of="macrozone"),
    written=("is_invented", "received_at"),
)
_STORE = SeriesStore(ImbalancePrices, "macrozone", "price_micro_eur", PRICE_DECIMALS)


def submit_prices(
    actor: Actor, document: Document, day: date | None = None, *, invented: bool = False
) -> Submission:
    """A later price replaces an earlier one, for the periods that it names."""
    return take(PRICE_TABLE, actor, document, day, invented=invented)


def _checked_days(sending: Sending, table: Table) -> list[tuple[date, pl.DataFrame]]:
    findings = table.findings()
    days = list(_STORE.days(sending, table, findings))
    findings.raise_if_any()
    return days


def _store(sending: Sending, table: Table) -> Receipt:
    receipt = Receipt(unchanged=0)
    days = _checked_days(sending, table)
    changed = [each for each, rows in days if _STORE.store(sending, each, rows, receipt)]
    if not settle_soon(dict.fromkeys(changed), sending.at):
        receipt.notes.append(SETTLED_LATER)
    return receipt


PRICE_TABLE = DocumentKind(
    name="imbalance-prices",
    label=_("Imbalance prices"),
    hint=_(
        "Terna's own workbook, CSV or JSON, unchanged. Or the columns macrozone (NORD or SUD), "
        "period and price. A later price replaces an earlier one."
    ),
    description=(
        "For Terna and staff: rows, Terna's own workbook or CSV, or the JSON of its API as the "
        "whole body. A later price replaces an earlier one."
    ),
    layout=PRICES,
    unwrap=lambda sending, document: unwrapped(document),
    subject="macrozone",
    senders=Senders.TERNA_AND_STAFF,
    locks=lambda sending, table: [LOCK],
    check=_checked_days,
    store=_store,
    replaces=Replaces(
        PRICES.key, lambda sending, days: ImbalancePrices.objects.filter(day__in=days)
    ),
    export=Export(PRICES.names, _STORE.lines),
)
