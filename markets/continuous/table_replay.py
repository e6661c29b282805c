"""Replays a table of orders through the engine, without the checks."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from markets.common.calendar import QUARTER_MINUTES
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.link_table import MOST_QUARTERS, limits_kw, noting_new_zones, read_limits
from markets.common.quantities import MAX_KW, from_cents, to_decimal
from markets.common.tables import (
    Document,
    Findings,
    Layout,
    Table,
    code,
    integer,
    keyword,
    number,
    read_table,
    write_csv,
)
from markets.common.vocabulary import TradeSide
from markets.continuous.rules.engine import Engine
from markets.continuous.rules.orders import (
    LENGTHS,
    LOT_KW,
    MAX_PRICE_MICRO_EUR,
    TICK_MICRO_EUR,
    Execution,
    State,
    Terms,
)

MAX_CENTS = MAX_PRICE_MICRO_EUR // TICK_MICRO_EUR
SIDES = {"acquisto": TradeSide.BUY, "vendita": TradeSide.SELL}
ACTIONS = {"nuovo": "new", "revoca": "revoke"}

# A revocation needs only its order, so the other cells may be empty.
ORDERS = Layout(
    (
        code("order", aliases=("ordine",)),
        code("zone", upper=True, blank=True),
        keyword("side", SIDES.values(), SIDES, blank=True),
        integer("minutes", 15, 60, blank=True),
        integer("period", 1, MOST_QUARTERS, blank=True),
        number("quantity_mw", 1, 1, MAX_KW // LOT_KW, blank=True),
        number("price", 2, -MAX_CENTS, MAX_CENTS, blank=True),
        keyword("execution", Execution, required=False, aliases=("esecuzione",)),
        number("peak_mw", 1, 1, MAX_KW // LOT_KW, required=False, aliases=("picco",)),
        code("operator", required=False),
        code("portfolio", max_length=100, required=False),
        keyword("action", ("new", "revoke"), ACTIONS, required=False, aliases=("azione",)),
    )
)
TRADES = ("buy_order", "sell_order", "minutes", "period", "quantity_mw", "price")
IS_NEW = pl.col("action").cast(pl.String).fill_null("new") == "new"


def replay_table(orders: Document, limits: Document | None) -> tuple[bytes, list[Fault]]:
    """The trades as CSV, and notes on how the tables were read."""
    engine, notes = Engine(), []
    if limits:
        capacity = _read_limits(limits)
        capacity_kw = limits_kw(capacity.frame, MOST_QUARTERS)
        engine.set_capacity({way: line.tolist() for way, line in capacity_kw.items()})
        notes += capacity.notes
    table = read_table(orders, ORDERS, limited=False, check=_check_orders)
    notes += noting_new_zones(table, "zone").notes
    numbers: dict[str, int] = {}
    for row in table.frame.iter_rows(named=True):
        if row["action"] != "revoke":
            numbers[row["order"]] = len(numbers)
            engine.enter(_terms(numbers[row["order"]], row))
        elif numbers[row["order"]] in engine.orders:
            engine.end(numbers[row["order"]], State.REVOKED)
    return write_csv(TRADES, _trades(engine, list(numbers))), notes


def _terms(number: int, row: dict[str, Any]) -> Terms:
    return Terms(
        number,
        row["zone"],
        TradeSide(row["side"]),
        row["minutes"],
        row["period"],
        row["quantity_mw"] * LOT_KW,
        row["price"] * TICK_MICRO_EUR,
        Execution(row["execution"] or Execution.NON),
        row["peak_mw"] and row["peak_mw"] * LOT_KW,
        row["operator"] or "",
        row["portfolio"] or "",
    )


def _trades(engine: Engine, names: list[str]) -> Iterator[tuple[object, ...]]:
    for match in engine.drain()[0]:
        yield (
            names[match.buy.number],
            names[match.sell.number],
            *match.buy.product,
            to_decimal(match.quantity_kw // LOT_KW, 1),
            from_cents(match.price_micro_eur // TICK_MICRO_EUR),
        )


def _check_orders(table: Table) -> None:
    findings, new = Findings(), table.frame.filter(IS_NEW)
    for column in ("zone", "side", "minutes", "period", "quantity_mw", "price"):
        message = gettext_noop("A new order needs a value here.")
        findings.add_rows(new.filter(pl.col(column).is_null()), "missing_value", message, column)
    findings.add_rows(
        new.filter(~pl.col("minutes").is_in(LENGTHS)),
        "bad_length",
        gettext_noop("A product lasts 15 or 60 minutes, not %(minutes)s."),
        "minutes",
    )
    findings.add_rows(
        new.filter(pl.col("period") * pl.col("minutes") > MOST_QUARTERS * QUARTER_MINUTES),
        "bad_period",
        gettext_noop("The day has no period %(period)s of %(minutes)s minutes."),
        "period",
    )
    findings.add_rows(
        new.filter(pl.col("peak_mw").is_not_null(), pl.col("execution").cast(pl.String) != "NON"),
        "bad_iceberg",
        gettext_noop("Only an order that rests can be an iceberg."),
        "peak_mw",
    )
    findings.add_rows(
        new.filter(~pl.col("order").is_first_distinct()),
        "duplicate",
        gettext_noop("An earlier row has already entered %(order)s."),
        "order",
    )
    findings.raise_if_any()
    findings.add_rows(
        table.frame.filter(~IS_NEW & pl.col("order").is_first_distinct()),
        "unknown_code",
        gettext_noop("No earlier row enters %(order)s."),
        "order",
    )
    findings.raise_if_any()


def _read_limits(document: Document) -> Table:
    try:
        return read_limits(document)
    except Refused as refusal:
        heading = Fault("bad_limits", gettext_noop("The table of limits can't be taken."))
        raise Refused([heading, *refusal.faults], refusal.total + 1) from refusal
