from markets.auctions.services.submit import submit_offers
from markets.common.calendar import ONE_DAY
from tests.access.declaring import OWNER, read, write
from tests.market import DAY, accepted, upload

OPEN = (DAY + 3 * ONE_DAY, "MGP")
CLOSED = (DAY, "MGP")
HEADER = "portfolio,side,minutes,period,quantity_mw,price,predefined\n"


def routes(market):
    standing = "A_GAS,sell,60,3,31.739,90,no\nA_FARM,sell,60,1,12.739,5,yes\n"
    accepted(submit_offers(market.actor(OWNER), upload(HEADER + standing), *OPEN))
    cells = {"cells": f"{HEADER}A_GAS,sell,60,2,10,90,no\n"}
    grid = {"portfolio": "A_GAS"}
    return [
        read("auctions:grid", *OPEN, query=grid, row="A_GAS", shows="31.739"),
        read("auctions:cells", *OPEN, query=grid, row="A_GAS", shows="31.739"),
        write("auctions:cells", *OPEN, data=cells, row="A_GAS"),
        read("auctions:offers", *OPEN, shows="31.739"),
        write("auctions:offers", *OPEN, data=cells, row="A_GAS"),
        write("auctions:revoke", *OPEN, data=grid, row="A_GAS"),
        read("auctions:predefined", shows="12.739"),
        write("auctions:revoke_predefined", data={"portfolio": "A_FARM"}, row="A_FARM"),
        # The walk's clock stands still, so the portal's own tests try these on a cleared session.
        *(
            read(f"auctions:{page}", *CLOSED)
            for page in ("prices", "volumes", "flows", "outcomes", "what_if")
        ),
        read("auctions:capacity", *OPEN),
        read("auctions:statement", DAY),
    ]
