"""A unit's statement for a day: all as bid, step by step (the slides on "Remunerazione")."""

from collections.abc import Iterable, Iterator, Sequence

from markets.balancing.rules.commands import commanded_kw, feasible_kw
from markets.balancing.rules.envelope import extra_starts
from markets.balancing.rules.programme import binding_kw
from markets.balancing.rules.quantities import accepted, between, ladder, signed, step_of
from markets.balancing.rules.rounding import half_up
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.rules.values import (
    STEP_SCOPES,
    Command,
    Line,
    Market,
    PayRule,
    Scope,
    SecondaryEnergy,
    Statement,
    Step,
    UnitDay,
    UnitHour,
    Valid,
)
from markets.common.quantities import WH_PER_KW_QUARTER
from markets.common.vocabulary import TradeSide

WH_PER_KWH = 1000
WH_PER_MWH = 1_000_000


def settle(
    unit_day: UnitDay, commands: Sequence[Command] = (), secondary: Iterable[SecondaryEnergy] = ()
) -> Statement:
    """MB is paid on its commands, whether Terna sent them or `commands_of` made them."""
    pv_kw = binding_kw(unit_day)
    pvtc_kw, power_kw = feasible_kw(unit_day, pv_kw), commanded_kw(unit_day, commands)
    lines = [
        _line(Market.MSD, PayRule.AS_BID, step, number, None, step.quantity_kw * WH_PER_KWH)
        for number, hour in enumerate(unit_day.hours, 1)
        for step in accepted(hour.msd, hour.pmsd_kw)
    ]
    for quarter, powers_kw in enumerate(zip(pv_kw, pvtc_kw, power_kw, strict=True), 1):
        lines += _commanded(unit_day, quarter, *powers_kw)
    for energy in sorted(secondary, key=lambda energy: energy.hour):
        quarters = range((energy.hour - 1) * QUARTERS_PER_HOUR, energy.hour * QUARTERS_PER_HOUR)
        mb_wh = sum(power_kw[at] - pvtc_kw[at] for at in quarters) * WH_PER_KW_QUARTER
        lines += _regulated(unit_day.hours[energy.hour - 1], energy, mb_wh)
    lines += _start_ups(unit_day, power_kw)

    msd_cents, mb_cents = (
        sum(line.amount_cents for line in lines if line.market == market) for market in Market
    )
    unit = unit_day.unit
    return Statement(unit.code, unit.zone, tuple(lines), msd_cents, mb_cents, msd_cents + mb_cents)


def _line(
    market: Market,
    rule: PayRule,
    step: Step,
    hour: int,
    quarter: int | None,
    energy_wh: int,
    less_cents: int = 0,
) -> Line:
    price_cents = step.price_cents - less_cents
    amount_cents = signed(step.purpose, half_up(energy_wh * price_cents, WH_PER_MWH))
    return Line(
        market, rule, step.scope, step.purpose, hour, quarter, energy_wh, price_cents, amount_cents
    )


def _commanded(
    unit_day: UnitDay, quarter: int, pv_kw: int, pvtc_kw: int, power_kw: int
) -> Iterator[Line]:
    number = (quarter - 1) // QUARTERS_PER_HOUR + 1
    valid = unit_day.hours[number - 1].mb
    if power_kw == pvtc_kw or not valid.steps:
        return
    parts: list[tuple[PayRule, Step, int]] = []
    if power_kw < pvtc_kw:
        parts += (
            (PayRule.AS_BID, *part) for part in _along(valid, pvtc_kw - pv_kw, power_kw - pv_kw)
        )
    elif pvtc_kw < pv_kw:
        cheapest = ladder(valid, TradeSide.SELL)[0]
        parts.append((PayRule.INCREMENTO, cheapest, min(power_kw, pv_kw) - pvtc_kw))
    if power_kw > pv_kw:
        parts += ((PayRule.AS_BID, *part) for part in _along(valid, 0, power_kw - pv_kw))
    for rule, step, quantity_kw in parts:
        yield _line(Market.MB, rule, step, number, quarter, quantity_kw * WH_PER_KW_QUARTER)


def _along(valid: Valid, from_kw: int, to_kw: int) -> list[tuple[Step, int]]:
    """The steps and quantities of a move away from the reference, between two differences to it.

    PV's ramps can make a move longer than the hour's steps: the outermost then takes the rest.
    """
    purpose = TradeSide.SELL if to_kw > from_kw else TradeSide.BUY
    low_kw, high_kw = sorted((valid.reference_kw + from_kw, valid.reference_kw + to_kw))
    steps = sorted(between(valid, low_kw, high_kw), key=lambda step: signed(purpose, step.low_kw))
    parts = [(step, step.quantity_kw) for step in steps]
    if rest_kw := high_kw - low_kw - sum(step.quantity_kw for step in steps):
        outermost, quantity_kw = parts.pop() if parts else (ladder(valid, purpose)[0], 0)
        parts.append((outermost, quantity_kw + rest_kw))
    return parts


def _regulated(hour: UnitHour, energy: SecondaryEnergy, mb_wh: int) -> Iterator[Line]:
    """Secondary energy first undoes MB's opposite energy, then MSD's."""
    msd_wh = (hour.pmsd_kw - hour.pmi_kw) * WH_PER_KWH
    for purpose, energy_kwh in ((TradeSide.SELL, energy.up_kwh), (TradeSide.BUY, energy.down_kwh)):
        step = step_of(hour.mb, Scope.RS, purpose)
        if step is None:
            continue
        left_wh = energy_kwh * WH_PER_KWH
        # Of MSD's energy, what a command has already undone can't be undone again.
        standing_wh = max(0, -signed(purpose, msd_wh) - max(0, signed(purpose, mb_wh)))
        for rule, opposite_wh in (
            (PayRule.NETTING, -signed(purpose, mb_wh)),
            (PayRule.REVOCA, standing_wh),
        ):
            undone_wh = min(left_wh, opposite_wh)
            if undone_wh > 0:
                marginal_cents = _marginal_cents(hour.mb, purpose, undone_wh)
                yield _line(Market.MB, rule, step, energy.hour, None, undone_wh, marginal_cents)
                left_wh -= undone_wh
        if left_wh:
            yield _line(Market.MB, PayRule.SECONDARY, step, energy.hour, None, left_wh)


def _marginal_cents(valid: Valid, purpose: TradeSide, energy_wh: int) -> int:
    """The price of the last step that this energy would reach, had a command asked for it."""
    power_kw = signed(purpose, -(-energy_wh // WH_PER_KWH))
    reached = [step for step, _ in _along(valid, 0, power_kw) if step.scope in STEP_SCOPES]
    return (reached[-1] if reached else ladder(valid, purpose)[0]).price_cents


def _start_ups(unit_day: UnitDay, power_kw: list[int]) -> Iterator[Line]:
    starts, price_cents = extra_starts(unit_day, power_kw), unit_day.start_price_cents
    if starts and price_cents is not None:
        place = Market.MB, PayRule.START_UP, Scope.AC, TradeSide.SELL, None, None
        yield Line(*place, 0, price_cents, starts * price_cents, starts)
