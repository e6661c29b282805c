from decimal import Decimal

from markets.common import clock
from markets.common.calendar import period_count
from markets.continuous.services import orders
from markets.continuous.services.booking import book_cover
from markets.timetable.services.dispatch import run_due
from tests.access.declaring import OWNER, read, write
from tests.market import DAY, EVE, at
from tests.markets.continuous.desk import ticket


def routes(market):
    if clock.now() < at(EVE, 15, 30):
        market.jump(at(EVE, 15, 30))
    run_due()
    alfa, last = market.actor(OWNER), period_count(DAY)
    book_cover(market.actor("BETA"), DAY, Decimal(1))

    def sell(price):
        return orders.enter_order(alfa, DAY, ticket("A_GAS", "sell", 2, price, last))

    order, asleep = sell(0).pk, orders.hibernate_order(alfa, sell(60)).pk
    orders.enter_order(alfa, DAY, ticket("A_LOAD", "buy", 1, 0, last))

    day, zone = {"day": DAY}, {"day": DAY, "zone": "NORD"}
    sale = {"portfolio": "A_GAS", "side": "sell", "minutes": 15, "period": last}
    sale |= {"quantity_mw": "1", "price": "7", "execution": "NON"}
    change = {"quantity_mw": "1", "price": "8", "seen_kw": 1000}
    page = {"portfolio": "A_GAS", "zone": "NORD", "minutes": 15, "period": last}
    steps = (("revoke", order), ("hibernate", order), ("wake", asleep))
    return [
        read("continuous:trading", DAY, query={"portfolio": "A_GAS"}, row="A_GAS", shows="A_LOAD"),
        write("continuous:trading", DAY, data=sale, row="A_GAS"),
        write("continuous:book_cover", DAY, data={"amount_eur": "10"}),
        write("continuous:revoke_all", DAY),
        read("continuous:order", order, row=order, shows="A_GAS"),
        write("continuous:order", order, data=change, row=order),
        *(write(f"continuous:{step}", pk, row=pk) for step, pk in steps),
        read("api:xbid-orders", query=day, shows="A_GAS"),
        write("api:xbid-orders", data=day | sale, row="A_GAS"),
        read("api:xbid-order", order, row=order, shows="A_GAS"),
        write("api:xbid-order", order, method="PATCH", data={"price": "71"}, row=order),
        *(write(f"api:xbid-{step}", pk, row=pk) for step, pk in steps),
        write("api:xbid-baskets", data=day | {"orders": [sale]}, row="A_GAS"),
        write("api:xbid-revocations", data=day),
        read("api:xbid-books", query=zone),
        read("api:xbid-feed", query=zone, shows="A_GAS"),
        read("api:xbid-stream", query=zone, shows="A_GAS"),
        read("trading_stream", DAY, query=page, row="A_GAS", shows="A_GAS"),
        read("api:xbid-trades", query=day, shows="A_GAS"),
        read("api:xbid-bookings", query=day),
        write("api:xbid-bookings", data=day | {"amount_eur": "10"}),
    ]
