import pytest

from markets.timetable.models import Run
from tests.market import DAY, EVE, Market, at
from tests.markets.auctions.site.offering import offer, position_mw, price, split_market

pytestmark = pytest.mark.postgresql_only


def test_one_forked_worker_clears_two_sessions_in_a_row(stack):
    def done(gate):
        return Run.objects.filter(
            day=DAY, gate=gate, job__endswith="auction", state="done"
        ).exists()

    market = Market.small(at(EVE, 11, 45))
    split_market(market)
    offer(market, "A_GAS,block,sell,60,1,20,50,1")
    stack.worker(processes=1)
    stack.beat()
    market.jump(at(EVE, 13))
    stack.until(lambda: done("MGP"))
    assert (price("NORD"), position_mw("A_GAS")) == (104.5, -20)

    offer(market, "A_LOAD,more,buy,15,1,20,300", "A_GAS,b,sell,15,1,15,50,1", session="MI-A1")
    market.jump(at(EVE, 15, 1))
    stack.until(lambda: done("MI-A1"))
    assert (price("NORD", "MI-A1"), position_mw("A_GAS")) == (300, -35)
    assert not Run.objects.exclude(failures=0).exists()
