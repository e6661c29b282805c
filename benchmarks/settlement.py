"""A large desk's settlement after a year: its pages, a statement's files, and the year's export."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
from django.db import connection, transaction
from django.http import HttpResponseBase
from django.test import Client
from django.urls import reverse

from benchmarks.database import empty_database
from benchmarks.measuring import MEGABYTE, Result, best_seconds, peak_bytes, size, within
from guarantees.cover.queries.dues import open_weeks
from guarantees.cover.services.payments import record_payment
from markets.common import clock
from markets.common.spans import Span
from markets.common.vocabulary import TradeSide
from markets.ledger.models import LedgerLine
from markets.ledger.rules.amounts import Amount, VatRate
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.rows import rows_of
from markets.ledger.rules.terms import Item, Market
from markets.ledger.services.posting import _insert
from settlement.statements.models import Statement
from settlement.statements.services.closing import close_due
from tests import market as markets

UNITS = 500
YEAR = Span(date(2025, 3, 9), date(2026, 3, 8))
MONTH = Span.month_of(date(2025, 12, 1))
# Each unit has these lines on every day, each of 96 periods.
DAILY = ((Market.MGP, Item.SALE), (Market.MI_A1, Item.SALE), (Market.IMBALANCE, Item.IMBALANCE))
MOST_BYTES = 300 * MEGABYTE


def run() -> Iterator[Result]:
    with empty_database() as engine:
        client = _a_year_settled()
        desk, page = f"Settlement of {UNITS} units, on {engine}", reverse("statements:overview")
        month = Statement.objects.get(counterparty="Terna", first_day=MONTH.first_day)
        pages = {
            "a month's page": f"{page}?{_query(MONTH)}",
            "a week's page": f"{page}?week={YEAR.last_day}",
            "the page of dues": reverse("statements:dues"),
            "the desk": reverse("desk"),
            "a month's statement": reverse("statements:statement", args=[month.pk]),
            "its PDF": reverse("statements:file", args=[month.pk, "pdf"]),
        }
        for name, url in pages.items():
            seconds = best_seconds(lambda url=url: _read(client.get(url)))
            yield within(f"{desk}: {name}", seconds, 0.5)

        def export() -> None:
            if _read(client.get(f"{page}?{_query(YEAR)}&download=csv")) != lines + 1:
                raise SystemExit("The export has lost lines.")

        lines = LedgerLine.objects.count()
        work = f"{desk}: a year's {lines:,} lines as CSV"
        yield within(work, best_seconds(export, repeats=2), 10)
        peak = peak_bytes(export)
        yield Result(f"{work}, memory", size(MOST_BYTES), size(peak), peak <= MOST_BYTES)


def _a_year_settled() -> Client:
    """Every day has the same lines. All the weeks are closed, and all but the last are paid."""
    market, chance = markets.Market.small(), np.random.default_rng(14)
    amounts = [
        Amount("ALFA", name, item, TradeSide.SELL, _periods(chance), unit=f"UP_ALFA_{number:04}")
        for number in range(UNITS)
        for name, item in DAILY
    ]
    with transaction.atomic():
        rows = [row.at_rate(VatRate("", Decimal(22))) for row in rows_of(amounts).values()]
        for day in YEAR:
            _insert(day, "benchmark", rows, clock.now())
        close_due(clock.now())
    for week in open_weeks():
        if week.monday < YEAR.last_day - timedelta(weeks=1):
            record_payment(markets.STAFF, "ALFA", week.share, week.monday, week.due_eur)
    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    client = Client()
    client.force_login(market.user("ALFA"))
    return client


def _periods(chance: np.random.Generator) -> Periods:
    energy_wh = chance.integers(1, 50_000, 96) * 250
    return Periods.of_series(energy_wh, chance.integers(5_000, 20_000, 96) * 10_000)


def _query(span: Span) -> str:
    return f"first_day={span.first_day}&last_day={span.last_day}"


def _read(response: HttpResponseBase) -> int:
    """Counts the answer's lines, without keeping them."""
    if response.status_code != 200:
        raise SystemExit(f"A page answered {response.status_code}.")
    return sum(chunk.count(b"\n") for chunk in response)
