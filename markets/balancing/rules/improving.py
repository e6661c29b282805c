"""On MB, what Terna counts on may only get cheaper for it ("Vincoli Mercato di bilanciamento")."""

from collections.abc import Sequence

from msgspec.structs import replace

from markets.balancing.rules.notices import price_notice
from markets.balancing.rules.quantities import accepted, reserved
from markets.balancing.rules.values import STEP_SCOPES, Market, Notice, Scope, Step, UnitHour, Valid
from markets.common.vocabulary import TradeSide


def locked_by_msd(hour: UnitHour) -> list[Step]:
    return [*accepted(hour.msd, hour.pmsd_kw), *reserved(hour, Market.MSD)]


def locked_by_mb(hour: UnitHour, is_slow: bool) -> list[Step]:
    """Its reserve; on a slow unit also Minimo, and Spegnimento with the purchases above it."""
    taken = accepted(hour.mb, hour.award(Market.MB).power_kw)
    switches = is_slow and any(step.scope == Scope.AS for step in taken)
    switch = [s for s in taken if switches and (s.scope == Scope.AS or s.purpose == TradeSide.BUY)]
    return [*switch, *reserved(hour, Market.MB)]


def improving_only(
    valid: Valid, locked: Sequence[Step], hour: int, corrections: list[Notice]
) -> Valid:
    """Sets worse prices back, and moves the others as far as the order of prices then needs."""
    floor_cents = max((s.price_cents for s in locked if s.purpose == TradeSide.BUY), default=0)
    sales_cents = {
        step: max(min([step.price_cents, *_limits_cents(step, valid, locked)]), floor_cents)
        for step in valid.steps
        if step.purpose == TradeSide.SELL
    }
    steps = []
    for step in valid.steps:
        if step.purpose == TradeSide.SELL:
            price_cents = sales_cents[step]
        else:
            raised_cents = max([step.price_cents, *_limits_cents(step, valid, locked)])
            price_cents = min(raised_cents, *sales_cents.values())
        if price_cents != step.price_cents:
            place = hour, step.scope, step.purpose
            corrections.append(price_notice("not_improving", *place, step.price_cents, price_cents))
        steps.append(replace(step, price_cents=price_cents))
    return replace(valid, steps=tuple(steps))


def _limits_cents(step: Step, valid: Valid, locked: Sequence[Step]) -> list[int]:
    """The locked prices of this step, and of the steps beyond it, which it must not pass."""
    bound = [step]
    if step.scope in STEP_SCOPES:
        bound = [
            other
            for other in valid.steps
            if other.purpose == step.purpose
            and other.scope in STEP_SCOPES
            and other.scope >= step.scope
        ]
    return [lock.price_cents for lock in locked if any(_binds(lock, other) for other in bound)]


def _binds(lock: Step, step: Step) -> bool:
    """By place as well as by name, or a new step could take a locked one's power at any price."""
    overlap = max(lock.low_kw, step.low_kw) < min(lock.high_kw, step.high_kw)
    both_steps = lock.scope in STEP_SCOPES and step.scope in STEP_SCOPES
    return lock.purpose == step.purpose and (lock.scope == step.scope or (both_steps and overlap))
