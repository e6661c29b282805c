"""Markets in which the check has something to say."""

from nominations.queries.results import outcome_csv, stored_outcome
from tests.market import accepted


def oversell_in_sud(market):
    """In period 1, FLEX's A_FLEX and DELTA's A_FARM nominate 127 MW against the 61 that ALFA sold.

    In period 2, ALFA's A_GAS nominates 50 MW against 80 sold.
    """
    market.delegate("A_FARM")
    market.positions({"A_FLEX": -50, "A_FARM": -11})
    market.positions({"A_GAS": -80}, [2], session="MI-A1")
    accepted(market.nominate("FLEX", {"A_FLEX": 110}))
    accepted(market.nominate("DELTA", {"A_FARM": 27}))
    accepted(market.nominate("ALFA", {"A_GAS": 50}, [2]))
    return market


def add_units(market, count, first=0, zones=("NORD",)):
    """Each is BETA's, has sold 5 MW and nominates 20 MW all day, beyond its margin of 10."""
    codes = [f"B_{number:03}" for number in range(first, first + count)]
    rows = [f"{code},BETA,{zones[n % len(zones)]},UnAP,0,10\n" for n, code in enumerate(codes)]
    accepted(market.register("unit,brp,zone,type,min_mw,max_mw\n" + "".join(rows)))
    market.positions(dict.fromkeys(codes, -5), range(1, 97))
    accepted(market.nominate("BETA", dict.fromkeys(codes, 20), range(1, 97)))


def stored_table(actor, day):
    return outcome_csv(stored_outcome(actor, day))
