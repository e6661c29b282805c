from datetime import timedelta

from guarantees.accounts.rules.accounts import WHOLE_SHARE
from guarantees.accounts.services.delegations import grant_delegation
from guarantees.accounts.services.offers import submit_cet_offers
from guarantees.accounts.services.transactions import request_transaction
from guarantees.accounts.services.validity import Terms
from tests.access.declaring import OWNER, STAFF, read, write
from tests.market import DAY, accepted, upload

LATER = DAY + timedelta(days=30)
OFFER = {"portfolio": "A_GAS", "side": "sell", "period": 1, "quantity_mw": "3.739", "price": "0"}


def routes(market):
    def request(by, to, code):
        terms = Terms(to, code, "sell", {"blank": WHOLE_SHARE}, "BSLD", LATER, LATER, 5739)
        return request_transaction(market.actor(by), terms).pk

    sent, received = request(OWNER, "DELTA", "secret-sent"), request("DELTA", OWNER, "secret-got")
    offers = f"{','.join(OFFER)}\n{','.join(map(str, OFFER.values()))}\n"
    accepted(submit_cet_offers(market.actor(OWNER), upload(offers), LATER))
    granted = grant_delegation(market.actor(OWNER), "DELTA", LATER, LATER, "", "A_SUN", 5000).pk

    day, days = {"day": LATER}, {"first_day": str(LATER), "last_day": str(LATER)}
    # Only ALFA has the margin for this purchase.
    terms = days | {"counterparty": "DELTA", "matching_code": "new", "side": "buy"}
    terms |= {"profile": "BSLD", "quantity_mw": "1"}
    row, body = terms | {"account": "withdrawal"}, terms | {"accounts": {"withdrawal": "1"}}
    cells = {"cells": f"{','.join(row)}\n{','.join(row.values())}\n"}
    grant = days | {"delegate": "DELTA", "portfolio": "A_WIND", "share": "1"}
    blank = {"accounts": {"blank": "1"}}
    return [
        read("accounts:day", LATER, shows="5.739"),
        read("accounts:offers", LATER, shows="3.739"),
        write("accounts:offers", LATER, data={"cells": offers}, row="A_GAS"),
        read("accounts:offers_template", LATER),
        write("accounts:revoke_offers", LATER),
        read("accounts:transactions", shows="secret-sent"),
        write("accounts:transactions", data=cells),
        read("accounts:request"),
        write("accounts:request", data=row),
        read("accounts:transaction", received, row=received, shows="secret-got"),
        write("accounts:transaction", received, data={"account": "blank"}, row=received),
        write("accounts:refuse", received, row=received),
        write("accounts:cancel", sent, row=sent),
        read("accounts:statements"),
        read("accounts:statement", LATER),
        read("accounts:delegations", shows="A_SUN"),
        write("accounts:delegations", data=grant, row="A_WIND"),
        write("accounts:end", granted, row=granted),
        read("api:energy-accounts", query=day, shows="5.739"),
        read("api:pce-transactions", shows="secret-sent"),
        write("api:pce-transactions", data=body),
        read("api:pce-transaction", sent, row=sent, shows="5.739"),
        write("api:pce-confirm", received, data=blank, row=received),
        write("api:pce-confirmation-preview", received, data=blank, row=received, writes=False),
        write("api:pce-refuse", received, row=received),
        write("api:pce-cancel", sent, row=sent),
        write("api:pce-requests", data={"rows": [row]}),
        write("api:pce-previews", data=body, writes=False),
        read("api:cet-offers", query=day, shows="3.739"),
        write("api:cet-offers", query=day, data={"rows": [OFFER]}, row="A_GAS"),
        write("api:cet-revocations", data={"day": str(LATER), "portfolio": "A_GAS"}, row="A_GAS"),
        read("api:pce-statements"),
        read("api:cct-estimates"),
        write("api:cct-estimates", data=days | {"estimate": "5"}, by=STAFF),
        read("api:pce-delegations", shows="A_SUN"),
        write("api:pce-delegations", data=grant, row="A_WIND"),
        write("api:pce-delegation-end", granted, row=granted),
    ]
