"""A deposit of 1,000 € at a share of 50% guarantees 485 € for MGP and MI."""

from datetime import timedelta
from decimal import Decimal as D

import pytest

from guarantees.cover.models import AdjustmentRequest, Share
from markets.common import clock
from markets.common.faults import Refused
from markets.positions.cover import Hold, Settlement, cover
from tests.guarantees.cover.stories import capacity_eur
from tests.guarantees.funding import REAL_COVER, fund
from tests.market import DAY, EVE, at

pytestmark = pytest.mark.both_databases


@pytest.fixture(autouse=True)
def real_cover(market, settings):
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER
    fund(market, "ALFA", 1000)


def available(day=DAY, as_of=None, operator="ALFA"):
    return cover().available([operator], day, as_of)[operator].amount_eur


def hold(eur, session="MI-XBID"):
    cover().hold([Hold("ALFA", DAY, session, D(eur))], clock.now())


def settle(purchases, sales=0, operator="ALFA"):
    cover().settle(
        DAY, "MGP", [Settlement(operator, DAY, "MGP", D(purchases), D(sales))], clock.now()
    )


def test_operator_without_guarantees_has_nothing_available():
    assert available(operator="BETA") == available(as_of=clock.now(), operator="BETA") == 0


def test_hold_replaces_that_of_its_session_and_is_refused_beyond_the_cover():
    hold(100, "MGP")
    hold(300)
    hold(385)
    with pytest.raises(Refused, match=r"0\.01 €"):
        hold("385.01")
    assert (available(), capacity_eur(Share.PCE)) == (0, 485)
    cover().release(DAY, "MI-XBID", clock.now())
    assert available() == 385


def test_settlement_frees_the_holds_and_replaces_the_one_before():
    hold(400, "MGP")
    settle(-200, 100)
    assert available() == 485 - 122
    settle(-1, operator="BETA")
    assert available() == 485


def test_credit_is_available_in_its_own_week_only():
    settle(0, 100)
    assert (available(), available(DAY + timedelta(7))) == (607, 485)


def test_run_reads_the_cover_as_it_stood_at_its_gate(market):
    market.jump(at(EVE, 15, 1))
    fund(market, "ALFA", 1000)
    assert (available(as_of=at(EVE, 15)), available()) == (485, 970)


def test_trades_beyond_the_cover_stand_and_open_an_adjustment_request():
    settle(-500)
    request = AdjustmentRequest.objects.get()
    assert (request.share, request.shortfall_eur, available()) == (Share.MARKETS, 125, 0)
