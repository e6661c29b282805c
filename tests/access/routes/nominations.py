from markets.continuous.services.orders import enter_order
from nominations.services.baskets import baskets_for
from nominations.services.instructions import set_instruction
from tests.access.declaring import OWNER, read, write
from tests.market import DAY, EVE, accepted, at
from tests.markets.continuous.desk import ticket


def routes(market):
    # ALFA nominates more than it sold in period 1, and leaves a balance in period 2.
    market.positions({"A_GAS": "-80.739"})
    market.positions({"A_GAS": "-300.739"}, periods=[2])
    accepted(market.nominate(OWNER, {"A_GAS": "190.739"}))
    accepted(market.nominate("BETA", {"B_GAS": 7}))
    market.jump(at(EVE, 17, 1))
    market.advance(at(EVE, 17, 2))

    enter_order(market.actor("BETA"), DAY, ticket("B_GAS", "sell", 1, 0, period=2))
    basket = {"token": max(each.token for each in baskets_for(market.actor(OWNER), DAY))}

    instruction = set_instruction(market.actor(OWNER), "NORD", "warn", 5, above_kw=3739).pk
    terms = {"zone": "SUD", "action": "warn", "minutes_before": 5, "above_mw": "1"}

    day, of_owner = {"day": DAY}, {"day": DAY, "brp": OWNER}
    cells = {"cells": "unit,period,nomination_mw\nA_GAS,3,12\n"}
    rows = {"rows": [{"unit": "A_GAS", "period": 3, "nomination_mw": "12"}]}
    cell = {"unit": "A_GAS", "period": 1}
    lists = {
        "api:nominations": "190.739",
        "api:nomination-previews": "190.739",
        "api:nomination-warnings": "A_GAS",
        "api:nomination-findings": "A_GAS",
        "api:rectified-nominations": "190.739",
        "api:zone-positions": "300.739",
        "api:balance-nominations": "0.739",
    }
    return [
        read("nominations:grid", DAY, shows="A_GAS"),
        read("nominations:grid-preview", DAY, query={"row": "A_GAS"}, row="A_GAS", shows="A_SUN"),
        write("nominations:grid-preview", DAY, data=cells, writes=False, row="A_GAS"),
        read("nominations:grid-copy", DAY, query={"source": DAY}, shows="A_GAS"),
        write("nominations:grid-send", DAY, data=cells, row="A_GAS"),
        read("nominations:findings", DAY, shows="A_GAS"),
        read("nominations:findings", DAY, query={"brp": OWNER}, row=OWNER, shows="A_GAS"),
        read("nominations:totals", DAY, query={"by": "unit"}, shows="A_GAS"),
        read(
            "api:rectified-energy", query={"first_day": DAY, "brp": OWNER}, row=OWNER, shows="A_GAS"
        ),
        read("nominations:zones", DAY, shows="300.739"),
        read("nominations:warnings", DAY, shows="A_GAS"),
        read("nominations:results", DAY, query=cell, row="A_GAS", shows="190.739"),
        read("nominations:results", DAY, query={"brp": OWNER}, row=OWNER, shows="A_GAS"),
        *(read(name, query=day, shows=text) for name, text in lists.items()),
        *(read(name, query=of_owner, row=OWNER, shows=text) for name, text in lists.items()),
        write("api:nominations", query=day, data=rows, row="A_GAS"),
        write("api:nomination-previews", query=day, data=rows, writes=False, row="A_GAS"),
        write("api:nomination-revocations", data=day | {"units": ["A_GAS"]}, row="A_GAS"),
        write(
            "api:nomination-proposals",
            query=day,
            data={"keep": ["A_GAS"]},
            writes=False,
            row="A_GAS",
        ),
        read("nominations:basket", DAY, shows="A_GAS"),
        write("nominations:basket-send", DAY, data=basket),
        read("api:nomination-baskets", query=day, shows="A_GAS"),
        write("api:nomination-baskets", query=day, data=basket),
        *(read(f"{door}:instructions", shows="3.739") for door in ("nominations", "api")),
        *(write(f"{door}:instructions", data=terms) for door in ("nominations", "api")),
        write("nominations:end-instruction", instruction, row=instruction),
        write("api:end-instruction", instruction, row=instruction),
        read("api:instruction-reports"),
        read("api:congruity-checks", query=day),
    ]
