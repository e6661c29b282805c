from decimal import Decimal as D

from guarantees.cover.models import Cause, Share
from markets.auctions.rules.outcomes import Verdict
from tests.guarantees.cover.stories import capacity_eur, last_cause
from tests.guarantees.funding import REAL_COVER, fund
from tests.market import EVE, Market, at
from tests.markets.auctions.site.offering import close_day_ahead, offer, outcomes, position_mw


def test_auction_admits_purchases_within_the_guarantee_and_its_results_use_it_up(db, settings):
    """Of 4,850 €, 30 MWh at 100 need 3,660 with VAT. Another 10 at 98 need 1,195.60 of 1,190."""
    settings.CONGRUA_WIRING = settings.CONGRUA_WIRING | REAL_COVER
    market = Market.small(at(EVE, 11, 45))
    fund(market, "ALFA", 10_000)
    offer(market, "A_LOAD,covered,buy,60,1,30,100", "A_LOAD,uncovered,buy,60,1,10,98")
    offer(market, "B_GAS,gas,sell,60,1,200,80", by="BETA")
    close_day_ahead(market)
    assert (outcomes()["uncovered"].verdict, position_mw("A_LOAD")) == (Verdict.OVER_COVER, 30)
    assert capacity_eur(Share.MARKETS) == 4850 - 30 * 80 * D("1.22")
    assert (capacity_eur(Share.MARKETS, "BETA"), last_cause(Share.MARKETS)) == (0, Cause.RESULTS)
