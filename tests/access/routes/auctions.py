from datetime import timedelta

from tests.access.declaring import read, write
from tests.market import DAY, EVE, at
from tests.markets.auctions.site.offering import offer

OPEN_DAY = DAY + timedelta(days=3)


def routes(market):
    # MI-A1 is cleared, and a later MGP is open. Cleared volumes are public, so these are round.
    trade = ("A_WIND,secret-sale,sell,15,90,9,50", "A_LOAD,secret-purchase,buy,15,90,5,60")
    offer(market, *trade, session="MI-A1")
    market.advance(at(EVE, 15, 1))
    offer(market, "A_GAS,secret-offer,sell,60,1,10.739,50", day=OPEN_DAY)
    offer(market, "A_FARM,secret-habit,sell,60,12,1.739,0,,,yes", day=None)

    open_day, cleared = {"day": OPEN_DAY}, {"day": DAY, "session": "MI-A1"}
    sale = {"side": "sell", "minutes": 60, "period": 2, "quantity_mw": "1", "price": "5"}
    rows = {"rows": [{"portfolio": "A_GAS", **sale}]}
    offer_change = {"offer": {"portfolio": "A_WIND", "offer": "secret-sale", "price": "70"}}
    limit_change = {"limit": {"from_zone": "NORD", "to_zone": "CNOR", "limit_mw": "1"}}
    return [
        read("api:auctions", query={"day": DAY}),
        read("api:link-capacities", query={"day": DAY}),
        read("api:auction-results", query={"day": DAY}),
        read("api:auction-curves", query=cleared | {"quarter": 90}),
        read("api:auction-statements", query={"day": DAY}, shows="A_WIND"),
        read("api:offers", query=open_day, shows="10.739"),
        read("api:offers", query=open_day | {"portfolio": "A_GAS"}, row="A_GAS", shows="10.739"),
        read("api:predefined-offers", shows="1.739"),
        read("api:offer-results", query=cleared, shows="secret-sale"),
        write("api:offers", query=open_day, data=rows, row="A_GAS"),
        write("api:offer-previews", query=open_day, data=rows, writes=False, row="A_GAS"),
        write("api:offer-revocations", data=open_day | {"portfolios": ["A_GAS"]}, row="A_GAS"),
        write("api:auction-what-ifs", data=cleared | offer_change, writes=False, row="A_WIND"),
        write("api:auction-what-ifs", data=cleared | limit_change, writes=False),
    ]
