"""A desk on GME's real prices: its CCT, its default estimate and its capacity."""

import csv
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from guarantees.accounts.models import AccountResult
from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.rules.accounts import Direction
from guarantees.accounts.rules.offers import Offer, accepted_at
from markets.common.quantities import EMPTY, to_cents
from markets.common.vocabulary import GEOGRAPHIC_ZONES
from markets.positions.gme.services.results import import_results
from tests.guarantees.accounts.desk import Desk, exposure
from tests.guarantees.funding import stored_capacity
from tests.market import DAY, EVE, STAFF, accepted, at, upload

SATURDAY = date(2025, 12, 20)
FRIDAY, SUNDAY = SATURDAY - timedelta(days=1), SATURDAY + timedelta(days=1)
VAT = Decimal("1.22")


@pytest.mark.parametrize("hour_of_import", [9, 13], ids=["before the gate", "after it"])
def test_real_prices_give_the_cct_the_estimate_and_the_capacity(db, reference_data, hour_of_import):
    text = (reference_data / "gme" / "MGP_ME_ZonalPrices_2025-12-20.csv").read_text()
    desk = Desk(now=at(FRIDAY, 8))
    desk.contract(-10, first_day=SATURDAY)
    desk.contract(-5, first_day=SUNDAY)
    # In quarter 72 SUD cleared at 129.76, over a PUN Index of 126.71962. No price reached 900.
    accepted(desk.offer("A_PUMP,sell,15,72,10,129.76", "A_PUMP,sell,15,73,10,900", day=SATURDAY))
    if hour_of_import > 12:
        desk.market.positions({"B_GAS": 0}, day=SATURDAY)
    desk.market.advance(at(FRIDAY, hour_of_import))
    accepted(import_results(STAFF, upload(text)))
    desk.market.advance(at(FRIDAY, 13, 30))

    result = AccountResult.objects.get(operator="ALFA")
    assert result.accepted_kw[71:73].tolist() == [-10_000, 0]
    cct_eur = Decimal("2.5") * (Decimal("129.76") - Decimal("126.71962"))
    assert result.cct_eur == cct_eur

    prices = {(r["zone"], r["period"]): Decimal(r["price"]) for r in csv.DictReader(text.split())}
    gaps = [
        abs(p - prices["PUN", n]) for (zone, n), p in prices.items() if zone in GEOGRAPHIC_ZONES
    ]
    estimate_eur = to_cents(sum(gaps) / len(gaps))
    assert estimate_eur > 1
    assert estimates_on([SUNDAY])[SUNDAY].estimate_micro_eur == estimate_eur * 10**6
    assert exposure() == (cct_eur - 5 * 24 * estimate_eur) * VAT
    assert stored_capacity("ALFA").capacity_eur == 48_500 + exposure()


def test_gmes_volumes_weigh_the_default_estimate(desk):
    accepted(import_results(STAFF, upload(f"data,ora,PUN,NORD,SUD\n{EVE},1,100,102,90\n")))
    assert estimates_on([DAY])[DAY].estimate_micro_eur == 6_000_000
    volumes = f"data,ora,zona,purchased,sold\n{EVE},1,NORD,20,10\n{EVE},1,SUD,0,10\n{EVE},1,NAT,9,9"
    accepted(import_results(STAFF, upload(volumes)))
    # (30 × 2 + 10 × 10) / 40
    assert estimates_on([DAY])[DAY].estimate_micro_eur == 4_000_000


@given(
    st.sampled_from(Direction),
    st.lists(st.tuples(st.integers(1, 50), st.integers(-9, 9)), min_size=1, max_size=4),
    st.integers(-9, 9),
)
def test_an_offer_is_taken_whole_unless_it_loses_at_its_weighted_price(direction, periods, asked):
    admitted_kw, prices = np.array(periods).T
    offer = Offer(1, "P", direction, 15, 1, admitted_kw, asked, len(periods) > 1)
    mean = Decimal(int(admitted_kw @ prices)) / int(admitted_kw.sum())
    is_taken = mean >= asked if direction == Direction.SELL else mean <= asked
    assert accepted_at(offer, admitted_kw, prices).tolist() == (admitted_kw * is_taken).tolist()
    prices[0] = EMPTY
    assert not accepted_at(offer, admitted_kw, prices).any()
