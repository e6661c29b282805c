"""The selection against a search of every schedule, which shares no code with it.

Powers are whole MW. A thermal unit is in NORD and a gas turbine in SUD, and the turbine holds no
reserve, so that no optimum lies between whole values. The search goes hour by hour, and merges the
schedules that the rules can no longer tell apart.
"""

import random
from dataclasses import dataclass
from itertools import product

import pytest
from msgspec.structs import replace

from markets.balancing.rules.days import open_sub_phase
from markets.balancing.rules.selection import select
from markets.balancing.rules.values import Need, Problem, Service, Technical
from markets.balancing.rules.verification import verify
from markets.common.vocabulary import Technology

from .building import DAY, MSD1, offers, unit

HOURS = 16
# Whole MW an hour are 50 kW a minute for each 3.
RAMP_MW = 3


@dataclass
class Plant:
    pmin: int
    pmax: int
    pmi: list
    prices: list
    start_price: int

    def cost(self, hour, power):
        """MW by MW: the first step of each side is 1 MW wide."""
        price, pmi = self.prices[hour], self.pmi[hour]
        total = 0
        for mw in range(pmi, power):
            total += price[
                "AS_sell"
                if mw < self.pmin
                else "GR1_sell"
                if mw == max(pmi, self.pmin)
                else "GR2_sell"
            ]
        for mw in range(power, pmi):
            total -= price[
                "AS_buy" if mw < self.pmin else "GR1_buy" if mw == pmi - 1 else "GR2_buy"
            ]
        return total

    def powers(self):
        return [0, *range(self.pmin, self.pmax + 1)]


def random_plant(dice, pmax):
    pmin = dice.randint(1, 2)
    pmi = [dice.choice([0, dice.randint(pmin, pmax)])]
    while len(pmi) < HOURS:
        pmi.append(pmi[-1] if dice.random() < 0.75 else dice.choice([0, dice.randint(pmin, pmax)]))
    prices = []
    for _ in pmi:
        low, high, sale, dear = sorted(dice.sample(range(10, 200), 4))
        prices.append(
            {"GR2_buy": low, "GR1_buy": high, "GR1_sell": sale, "GR2_sell": dear}
            | {"AS_sell": dice.randint(high, 250), "AS_buy": dice.randint(0, high)}
        )
    return Plant(pmin, pmax, pmi, prices, dice.randint(0, 400))


def unit_day(plant, of, ramp_kw_per_min):
    limits = Technical(plant.pmin * 1000, plant.pmax * 1000, ramp_kw_per_min, ramp_kw_per_min)
    offered = [
        offer
        for hour, prices in enumerate(plant.prices, 1)
        for offer in offers(
            [hour],
            GR3_sell=None,
            RS_sell=None,
            RS_buy=None,
            AC_sell=(0, plant.start_price),
            **{name: (1, price) for name, price in prices.items()},
        )
    ]
    of = replace(of, technical=(limits,) * HOURS)
    return open_sub_phase(of, DAY, MSD1, [mw * 1000 for mw in plant.pmi], offered)


def best_hour(thermal, turbine, hour, power, need, room):
    """(energy unmet, reserve unmet, cost) with the thermal unit at this power."""
    north, south, reserve = need
    return min(
        (
            abs(north + flow - power + thermal.pmi[hour])
            + abs(south - flow - other + turbine.pmi[hour]),
            max(0, reserve - (thermal.pmax - power if power else 0)),
            thermal.cost(hour, power) + turbine.cost(hour, other),
        )
        for other, flow in product(turbine.powers(), range(-room, room + 1))
    )


def enumerated(thermal, turbine, needs, room):
    pmi = [thermal.pmi[0], *thermal.pmi]
    # (power, hours that it must still keep its state, whether it chose that state itself, starts)
    best = {(pmi[0], 0, False, 0): (0, 0, 0)}
    for hour in range(HOURS):
        scores = {
            p: best_hour(thermal, turbine, hour, p, needs[hour], room) for p in thermal.powers()
        }
        own_move = max(pmi[hour + 1], thermal.pmin) - max(pmi[hour], thermal.pmin)
        reached = {}
        for ((before, held, chosen, starts), so_far), power in product(best.items(), scores):
            move = max(power, thermal.pmin) - max(before, thermal.pmin)
            if hour and not min(-RAMP_MW, own_move) <= move <= max(RAMP_MW, own_move):
                continue
            state = power, max(held - 1, 0), chosen, starts
            if bool(power) != bool(before):
                own = (bool(pmi[hour]), bool(pmi[hour + 1])) == (bool(before), bool(power))
                if held and not (chosen and own):
                    continue
                state = power, 11 if power else 3, own, starts + bool(power)
            score = tuple(map(sum, zip(so_far, scores[power], strict=True)))
            reached[state] = min(score, reached.get(state, score))
        best = reached
    own_starts = sum(not pmi[hour] and pmi[hour + 1] > 0 for hour in range(HOURS))
    return min(
        (energy, reserve, cost + thermal.start_price * max(0, state[3] - own_starts))
        for state, (energy, reserve, cost) in best.items()
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_selection_costs_the_same_as_the_best_found_by_enumeration(seed):
    dice = random.Random(seed)
    thermal, turbine, room = random_plant(dice, 7), random_plant(dice, 9), dice.randint(1, 6)
    needs = [
        (dice.randint(-1, 2), dice.randint(-1, 1), dice.choice([0, 0, 0, 2])) for _ in range(HOURS)
    ]
    days = (
        unit_day(thermal, unit("T1"), RAMP_MW * 50 // 3),
        unit_day(turbine, unit("G1", Technology.GAS_TURBINE, "SUD"), 1000),
    )
    zonal = [
        need
        for hour, (north, south, reserve) in enumerate(needs, 1)
        for need in (
            Need("NORD", hour, north * 1000, 0, reserve * 1000),
            Need("SUD", hour, south * 1000),
        )
    ]
    links = dict.fromkeys([("NORD", "SUD"), ("SUD", "NORD")], (room * 1000,) * HOURS)
    problem = Problem(MSD1, days, tuple(zonal), links)

    result = select(problem, gap=0)

    assert verify(problem, result) == []
    energy, reserve = (
        sum(abs(unmet.power_kw) for unmet in result.unmet if unmet.service == service) / 1000
        for service in (Service.ENERGY, Service.TERTIARY_UP)
    )
    assert (energy, reserve, result.cost_cents / 100) == enumerated(thermal, turbine, needs, room)
