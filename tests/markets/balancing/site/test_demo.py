from datetime import date

import pytest

from config.demo import balancing as scenes
from config.demo.fleet import BSP, trader
from config.demo.registry import register
from config.demo.sending import table
from markets.balancing.queries.inputs import latest_results
from markets.balancing.queries.results import statements_of
from markets.common.calendar import ONE_DAY, period_count
from nominations.services.submit import submit_nominations
from tests.market import Market, accepted, at
from tests.markets.balancing.site.building import advance


# The days on which the clocks change, with the least and the most that the auctions may sell.
@pytest.mark.parametrize(("day", "pmi_mw"), [(date(2026, 3, 29), 112), (date(2026, 10, 25), 380)])
def test_the_demo_has_a_start_a_stop_and_a_command(db, day, pmi_mw):
    eve, quarters = day - ONE_DAY, range(1, period_count(day) + 1)
    market = Market(at(eve, 15, 40))
    register(day)
    market.positions({scenes.STOPPED: -pmi_mw, scenes.RIVAL: -280}, quarters, day)
    market.limits({("NORD", "CNOR"): 500, ("CNOR", "CSUD"): 500}, day)
    # As the invented BSP, since a user's nomination would keep it from offering on the unit.
    rows = ({"unit": scenes.STOPPED, "period": each, "nomination_mw": pmi_mw} for each in quarters)
    accepted(submit_nominations(trader(BSP), table(rows), day))
    scenes.predefine(day)
    scenes.send_technical_data(day)
    scenes.offer(day)
    advance(market, day, at(eve, 17, 10))
    scenes.send_needs(day)
    advance(market, day, at(eve, 21))
    scenes.command(day)

    stopped = latest_results(day)[scenes.STOPPED].unit_day
    assert [hour.pmsd_kw // 1000 for hour in stopped.hours[:6]] == [pmi_mw, 0, 0, 0, 0, pmi_mw]
    paid = {
        (row.unit_id, line.market, line.scope, line.purpose)
        for row in statements_of(trader(BSP), day)
        for line in row.statement.lines
    }
    assert paid >= {
        (scenes.STARTED, "MSD", "AS", "sell"),
        (scenes.STARTED, "MB", "GR2", "sell"),
        (scenes.STOPPED, "MSD", "AS", "buy"),
        (scenes.STOPPED, "MB", "AC", "sell"),
    }
