"""Valid, accepted and reserved quantities, as stretches of the power axis."""

from collections.abc import Iterable, Iterator, Sequence

from markets.balancing.rules.values import (
    STEP_SCOPES,
    Market,
    Offer,
    Scope,
    Step,
    Technical,
    UnitHour,
    Valid,
)
from markets.common.vocabulary import TradeSide


def valid_quantities(offers: Iterable[Offer], reference_kw: int, technical: Technical) -> Valid:
    """Lays an hour's validated offers on the power axis, outward from the reference."""
    top_kw = bottom_kw = max(reference_kw, technical.pmin_kw)
    steps = []
    for offer in sorted(offers, key=lambda offer: offer.scope):
        low_kw = high_kw = 0
        if offer.scope in STEP_SCOPES and offer.purpose == TradeSide.SELL:
            low_kw, high_kw = top_kw, top_kw + offer.quantity_kw
            top_kw = high_kw
        elif offer.scope in STEP_SCOPES:
            low_kw, high_kw = bottom_kw - offer.quantity_kw, bottom_kw
            bottom_kw = low_kw
        if offer.scope != Scope.AC:
            steps.append(Step(offer.scope, offer.purpose, low_kw, high_kw, offer.price_cents))
    return rebase(Valid(reference_kw, technical, tuple(steps)), reference_kw, technical)


def rebase(valid: Valid, reference_kw: int, technical: Technical) -> Valid:
    """Steps keep their far ends, within the limits ("Determinazione della quantità valida")."""
    if reference_kw < 0:
        # Offers describe injection, so a unit that is pumping has none.
        return Valid(reference_kw, technical, ())
    base_kw = max(reference_kw, technical.pmin_kw)
    below_minimum_kw = min(reference_kw, technical.pmin_kw)
    half_band_kw = min(technical.half_band_kw, (technical.pmax_kw - technical.pmin_kw) // 2)
    places_kw = {
        (Scope.AS, TradeSide.SELL): (below_minimum_kw, technical.pmin_kw),
        (Scope.AS, TradeSide.BUY): (0, below_minimum_kw),
        (Scope.RS, TradeSide.SELL): (0, half_band_kw),
        (Scope.RS, TradeSide.BUY): (0, half_band_kw),
    }
    steps = (
        *_sales(ladder(valid, TradeSide.SELL), base_kw, max(base_kw, technical.pmax_kw)),
        *_purchases(ladder(valid, TradeSide.BUY), base_kw, technical),
        *(
            _moved(step, *places_kw[step.scope, step.purpose])
            for step in valid.steps
            if step.scope not in STEP_SCOPES
        ),
    )
    return Valid(reference_kw, technical, steps)


def _sales(steps: Sequence[Step], low_kw: int, top_kw: int) -> Iterator[Step]:
    for step in steps:
        high_kw = top_kw if step is steps[-1] else min(max(step.high_kw, low_kw), top_kw)
        yield _moved(step, low_kw, high_kw)
        low_kw = high_kw


def _purchases(steps: Sequence[Step], high_kw: int, technical: Technical) -> Iterator[Step]:
    # "Caso b": with PMAX below the reference, the dearest purchase stretches down to it.
    for step in steps:
        far_end_kw = technical.pmin_kw if step is steps[-1] else step.low_kw
        low_kw = max(min(far_end_kw, high_kw, technical.pmax_kw), technical.pmin_kw)
        yield _moved(step, low_kw, high_kw)
        high_kw = low_kw


def _moved(step: Step, low_kw: int, high_kw: int) -> Step:
    return Step(step.scope, step.purpose, low_kw, high_kw, step.price_cents)


def ladder(valid: Valid, purpose: TradeSide) -> list[Step]:
    """`GR1` to `GR4` of one side, outward from the reference."""
    return [step for step in valid.steps if step.purpose == purpose and step.scope in STEP_SCOPES]


def step_of(valid: Valid, scope: Scope, purpose: TradeSide) -> Step | None:
    return next((s for s in valid.steps if s.scope == scope and s.purpose == purpose), None)


def between(valid: Valid, low_kw: int, high_kw: int) -> list[Step]:
    """The parts of the energy steps that lie between two powers."""
    return [
        _moved(step, max(step.low_kw, low_kw), min(step.high_kw, high_kw))
        for step in valid.steps
        if step.scope != Scope.RS and max(step.low_kw, low_kw) < min(step.high_kw, high_kw)
    ]


def accepted(valid: Valid, power_kw: int) -> list[Step]:
    """What takes the unit from its reference to this power ("Calcolo delle quantità accettate")."""
    return between(valid, *sorted((valid.reference_kw, power_kw)))


def signed(purpose: TradeSide, value: int) -> int:
    """Terna pays sales, and is paid for purchases."""
    return value if purpose == TradeSide.SELL else -value


def hourly_cost_millicents(valid: Valid, power_kw: int) -> int:
    steps = accepted(valid, power_kw)
    return sum(signed(step.purpose, step.quantity_kw * step.price_cents) for step in steps)


def reserved(hour: UnitHour, market: Market) -> list[Step]:
    """A market's reserve, projected onto the steps valid for MB ("quantità riservate").

    The half-band lies next to the programme, under `RS`. Tertiary reserve lies beyond it.
    """
    award = hour.award(market)
    top_kw, bottom_kw = award.power_kw + award.half_band_kw, award.power_kw - award.half_band_kw
    return [
        *(
            _moved(step, 0, award.half_band_kw)
            for step in hour.mb.steps
            if step.scope == Scope.RS and award.half_band_kw
        ),
        *between(hour.mb, top_kw, top_kw + award.tertiary_up_kw),
        *between(hour.mb, bottom_kw - award.tertiary_down_kw, bottom_kw),
    ]
