"""MSD's selection and a day's settlement, on an invented fleet in memory."""

import random
import time
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta

from benchmarks.measuring import Result, best_seconds, within
from markets.balancing.rules import values
from markets.balancing.rules.commands import command_for
from markets.balancing.rules.days import open_sub_phase, record
from markets.balancing.rules.pay import settle
from markets.balancing.rules.selection import GAP, SESSION_LIMIT_S, select
from markets.balancing.rules.sessions import session_on
from markets.balancing.rules.values import Need, Offer, Scope, UnitDay
from markets.balancing.rules.verification import verify
from markets.common.calendar import local_instant
from markets.common.vocabulary import GEOGRAPHIC_ZONES, LINKS, Technology, TradeSide

UNITS = 250
# How hard a strained day is depends much on its fleet, so there are three.
STRAINED_SEEDS = (2011, 1, 2)
DAY = date(2026, 11, 18)
HOURS = range(1, 25)
MSD1 = session_on(DAY, "MSD1")
# Each hour's load, in percent of the peak.
LOAD = (62, 58, 56, 55, 57, 63, 76, 89, 96, 97, 95, 93)
LOAD += (88, 87, 89, 92, 96, 100, 99, 95, 88, 81, 73, 66)


def run() -> Iterator[Result]:
    problem = invent_problem()
    work = f"MSD's selection, {UNITS} units over 24 hours"
    result, seconds = _selected(problem)
    yield from _judged(work, result, seconds)
    for seed in STRAINED_SEEDS:
        strained = _selected(invent_problem(seed, strain=3))
        yield from _judged(f"{work}, with three times the needs, seed {seed}", *strained)

    days = [(day, _commands(day)) for day in record(problem.unit_days, MSD1, result)]
    secondary = [values.SecondaryEnergy(hour, 3000, 2000) for hour in HOURS]
    seconds = best_seconds(lambda: [settle(*day, secondary) for day in days], repeats=3)
    yield within(f"Settling the day of {UNITS} units, with 12 commands each", seconds, 5)


def _selected(problem: values.Problem) -> tuple[values.Result, float]:
    """With the seconds that it took."""
    began = time.perf_counter()
    result = select(problem, SESSION_LIMIT_S)
    faults = verify(problem, result)
    seconds = time.perf_counter() - began
    if faults:
        raise SystemExit(f"The selection fails the verifier: {faults[0].cause()}")
    return result, seconds


def _judged(work: str, result: values.Result, seconds: float) -> Iterator[Result]:
    yield within(work, seconds, 60)
    work, target = f"{work}: cost above the bound", f"{GAP:.1%}"
    if result.unmet or result.bound_cents is None:
        yield Result(work, target, "A need is unmet, or there is no bound", False)
    else:
        gap = (result.cost_cents - result.bound_cents) / abs(result.cost_cents)
        yield Result(work, target, f"{gap:.2%}", gap <= GAP)


def invent_problem(seed: int = 2011, strain: int = 1) -> values.Problem:
    """About 3 GW of energy at the peak, and 3 GW of reserve.

    Three times that is beyond the running units, so every zone must start large plants.
    """
    dice = random.Random(seed)
    unit_days = tuple(_unit_day(dice, number) for number in range(UNITS))
    capacity_kw: Counter[str] = Counter()
    for day in unit_days:
        capacity_kw[day.unit.zone] += day.unit.technical[0].pmax_kw
    needs = tuple(
        Need(
            zone,
            hour,
            energy_kw=round(strain * zone_kw * ((load - 72) / 750 + dice.uniform(-0.01, 0.01))),
            secondary_kw=strain * zone_kw // 300,
            tertiary_up_kw=strain * zone_kw // 36,
            tertiary_down_kw=strain * zone_kw // 120,
        )
        for zone, zone_kw in capacity_kw.items()
        for hour, load in zip(HOURS, LOAD, strict=True)
    )
    room_kw = {
        way: tuple(dice.randrange(0, 600_000) for _ in HOURS)
        for link in LINKS
        if set(link) <= set(GEOGRAPHIC_ZONES)
        for way in (link, link[::-1])
    }
    return values.Problem(MSD1, unit_days, needs, room_kw)


def _unit_day(dice: random.Random, number: int) -> UnitDay:
    technology, pmax_kw, pmin_percent = dice.choices(
        (
            (Technology.THERMAL, dice.randrange(200_000, 800_000), 40),
            (Technology.GAS_TURBINE, dice.randrange(50_000, 200_000), 30),
            (Technology.HYDRO, dice.randrange(20_000, 300_000), 0),
        ),
        weights=(55, 15, 30),
    )[0]
    pmin_kw, ramp_kw_per_min = pmax_kw * pmin_percent // 100, pmax_kw // dice.randrange(30, 300)
    technical = values.Technical(pmin_kw, pmax_kw, ramp_kw_per_min, ramp_kw_per_min, pmax_kw // 16)
    zone = list(GEOGRAPHIC_ZONES)[number % len(GEOGRAPHIC_ZONES)]
    unit = values.Unit(f"UP_{number:03}", zone, technology, (technical,) * 24, 80_000_00)
    runs_from_load = dice.choice((0, 0, 0, 70, 85, 101, 101))
    pmi_kw = [pmax_kw * load // 105 if load >= runs_from_load else 0 for load in LOAD]
    sale_cents, start_cents = dice.randrange(110_00, 220_00), dice.randrange(10_000_00, 70_000_00)
    offers = [
        Offer(hour, Scope.AC, TradeSide.SELL, 0, start_cents) for hour in HOURS if unit.is_slow
    ]
    for hour in HOURS:
        sale, purchase = sale_cents + dice.randrange(15_00), dice.randrange(50_00, 90_00)
        for place, scope in enumerate((Scope.GR1, Scope.GR2, Scope.GR3, Scope.AS, Scope.RS)):
            offers += (
                Offer(hour, scope, TradeSide.SELL, pmax_kw // 8, sale + place * 12_00),
                Offer(hour, scope, TradeSide.BUY, pmax_kw // 8, purchase - place * 10_00),
            )
    return open_sub_phase(unit, DAY, MSD1, pmi_kw, offers)


def _commands(day: UnitDay) -> list[values.Command]:
    starts = (local_instant(DAY) + timedelta(hours=2 * n, minutes=7) for n in range(12))
    ramp, keep = timedelta(minutes=20), values.Continuation.HOLD_DIFFERENCE
    return [
        command_for(day, start, start + ramp, 0, 9000 if n % 2 else -9000, keep)
        for n, start in enumerate(starts)
    ]
