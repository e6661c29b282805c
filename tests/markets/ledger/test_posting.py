from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import pytest

from markets.common.actors import TIMETABLE, Actor, Door
from markets.common.quantities import EMPTY
from markets.common.vocabulary import TradeSide
from markets.ledger.models import LedgerLine
from markets.ledger.queries import lines_of, total, totals_by
from markets.ledger.rules.amounts import Amount
from markets.ledger.rules.periods import Periods
from markets.ledger.rules.terms import Item, Market
from markets.ledger.services.posting import post

pytestmark = [pytest.mark.both_databases, pytest.mark.usefixtures("market")]

DAY, AT = date(2026, 3, 11), datetime(2026, 3, 12, tzinfo=UTC)


def long(unit, energy_wh, operator="ALFA"):
    energies = np.array([energy_wh, 0, energy_wh, energy_wh])
    periods = Periods.of_series(energies, np.array([100_010_000, 5, 120_000_000, EMPTY]))
    return Amount(operator, Market.IMBALANCE, Item.IMBALANCE, TradeSide.SELL, periods, unit=unit)


def test_a_line_is_rounded_once_and_opens_into_its_periods():
    post(DAY, "test", [long("U1", 250_000)], AT)

    line = LedgerLine.objects.get()
    assert (line.week, line.counterparty, line.share) == (date(2026, 3, 9), "Terna", "")
    assert (line.energy_mwh, line.price) == (Decimal("0.5"), Decimal("110.005"))
    assert (line.net_cents, line.vat_cents, line.gross_cents) == (5500, 1210, 6710)
    assert [(p.period, p.amount_eur) for p in line.periods] == [(1, Decimal("25.0025")), (3, 30)]


def test_a_posting_keeps_what_is_right_and_reverses_the_rest():
    first = [long("U1", 1000), long("U2", 1000), long("U3", 1000, "BETA")]
    assert post(DAY, "test", first, AT) == (3, 0)
    assert post(DAY, "test", first, AT) == (0, 0)
    assert post(DAY, "test", [long("U1", 1000), long("U2", 2000)], AT) == (1, 2)
    assert post(DAY, "test", [], AT, units=["U1"]) == (0, 1)
    assert post(DAY, "test", [], AT, operators=["BETA"]) == (0, 0)

    by_unit = totals_by(lines_of(TIMETABLE), "unit")
    assert [each.net_eur for each in by_unit.values()] == [0, Decimal("0.44"), 0]
    assert lines_of(Actor("beta", Door.API, "BETA")).count() == 2
    assert total(lines_of(TIMETABLE)).gross_eur == Decimal("0.54")
