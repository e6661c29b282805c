"""A unit's day through the sub-phases and sessions. Hours before a session's first never change."""

from collections.abc import Iterable, Sequence
from datetime import date

from msgspec.structs import replace

from markets.balancing.rules.improving import improving_only, locked_by_mb, locked_by_msd
from markets.balancing.rules.notices import notice, price_notice
from markets.balancing.rules.offers import by_hour, start_price_cents, validate_offers
from markets.balancing.rules.quantities import accepted, rebase, valid_quantities
from markets.balancing.rules.values import (
    Award,
    Market,
    Offer,
    Result,
    Scope,
    Session,
    Technical,
    Unit,
    UnitDay,
    UnitHour,
    Valid,
)
from markets.common.vocabulary import TradeSide


def open_sub_phase(
    unit: Unit,
    day: date,
    session: Session,
    pmi_kw: Sequence[int],
    offers: Iterable[Offer] = (),
    predefined: Iterable[Offer] = (),
    earlier: UnitDay | None = None,
) -> UnitDay:
    """Valid quantities from the latest PMI. Offers are made once: `earlier` already has them."""
    if earlier is None:
        return replace(_first_sub_phase(unit, day, pmi_kw, offers, predefined), seams=session.seams)
    kept, covered = earlier.hours[: session.first_hour - 1], earlier.hours[session.first_hour - 1 :]
    if any(_has_minimo(hour) for hour in covered):
        unit = replace(unit, technical=tuple(hour.first.technical for hour in earlier.hours))
    reopened = (
        _opened(unit, number, hour.first, pmi_kw[number - 1], hour)
        for number, hour in enumerate(covered, session.first_hour)
    )
    return UnitDay(
        unit,
        day,
        (*kept, *reopened),
        earlier.start_price_cents,
        released=earlier.released or _sold_back(kept, covered, pmi_kw[len(kept) :]),
        seams=session.seams,
    )


def _first_sub_phase(
    unit: Unit,
    day: date,
    pmi_kw: Sequence[int],
    offers: Iterable[Offer],
    predefined: Iterable[Offer],
) -> UnitDay:
    offered = list(offers)
    own = validate_offers(unit, Market.MSD, offered)
    own_hours = {offer.hour for offer in own.offers}
    standing_in = [offer for offer in predefined if offer.hour not in own_hours]
    taken = [offer for offer in offered if offer.hour in own_hours]
    whole = validate_offers(unit, Market.MSD, [*taken, *standing_in])
    hourly = by_hour(whole.offers)
    hours = []
    for number, (power_kw, technical) in enumerate(zip(pmi_kw, unit.technical, strict=True), 1):
        first = valid_quantities(hourly.get(number, ()), max(power_kw, 0), technical)
        hours.append(_opened(unit, number, first, power_kw))
    stand_ins = (notice("predefined_offer", hour) for hour in sorted(hourly.keys() - own_hours))
    notices = (*own.refusals, *stand_ins, *whole.refusals, *whole.corrections)
    return UnitDay(unit, day, tuple(hours), start_price_cents(whole.offers), notices=notices)


def _opened(
    unit: Unit, number: int, first: Valid, pmi_kw: int, earlier: UnitHour | None = None
) -> UnitHour:
    valid = rebase(first, pmi_kw, unit.technical[number - 1])
    locked = earlier.locked if earlier else ()
    return UnitHour(first, valid, Award(unit.code, number, pmi_kw), valid, locked=locked)


def _has_minimo(hour: UnitHour) -> bool:
    steps = accepted(hour.msd, hour.pmsd_kw)
    return any(step.scope == Scope.AS and step.purpose == TradeSide.SELL for step in steps)


def _sold_back(
    kept: Sequence[UnitHour], covered: Sequence[UnitHour], pmi_kw: Sequence[int]
) -> bool:
    """Whether PMI has dropped below PMIN in the block of service that runs into this sub-phase."""
    if not kept or not kept[-1].pmsd_kw:
        return False
    for hour, new_kw in zip(covered, pmi_kw, strict=True):
        if not hour.pmsd_kw:
            break
        if new_kw < hour.msd.technical.pmin_kw <= hour.pmi_kw:
            return True
    return False


def open_session(
    unit: Unit, session: Session, mb_offers: Iterable[Offer], earlier: UnitDay
) -> UnitDay:
    """Valid quantities from PMSD. `mb_offers` are the latest of each hour, from any session."""
    covered = (offer for offer in mb_offers if offer.hour >= session.first_hour)
    validation = validate_offers(unit, Market.MB, covered)
    notices = [*validation.refusals, *validation.corrections]
    hourly = by_hour(validation.offers)
    hours = list(earlier.hours)
    for number in range(session.first_hour, len(hours) + 1):
        hour = hours[number - 1]
        valid = _valid_for_mb(hour, hourly.get(number), unit.technical[number - 1])
        valid = improving_only(valid, [*hour.locked, *locked_by_msd(hour)], number, notices)
        hours[number - 1] = replace(hour, mb=valid, mb_award=None)

    standing_cents, offered_cents = earlier.start_price_cents, start_price_cents(validation.offers)
    if standing_cents is not None and offered_cents is not None and offered_cents > standing_cents:
        place = min(hourly), Scope.AC, TradeSide.SELL
        notices.append(
            price_notice("start_up_not_improving", *place, offered_cents, standing_cents)
        )
    elif offered_cents is not None:
        standing_cents = offered_cents
    return replace(
        earlier,
        unit=unit,
        hours=tuple(hours),
        start_price_cents=standing_cents,
        notices=tuple(notices),
    )


def _valid_for_mb(hour: UnitHour, offers: list[Offer] | None, technical: Technical) -> Valid:
    standing = rebase(hour.msd, hour.pmsd_kw, technical)
    if not offers:
        return standing
    valid = valid_quantities(offers, hour.pmsd_kw, technical)
    # Leaving RS out of a new offer must not take back a half-band, or the price of its energy.
    offered = {step.scope for step in valid.steps}
    kept = (step for step in standing.steps if step.scope == Scope.RS and Scope.RS not in offered)
    return replace(valid, steps=(*valid.steps, *kept)) if valid.steps else valid


def resting_award(hour: UnitHour, market: Market) -> Award:
    """What holds where a result says nothing. MB keeps MSD's half-band, and uses its tertiary."""
    half_band_kw = hour.msd_award.half_band_kw if market == Market.MB else 0
    award = hour.msd_award
    return Award(award.unit, award.hour, hour.valid(market).reference_kw, half_band_kw)


def record(unit_days: Iterable[UnitDay], session: Session, result: Result) -> list[UnitDay]:
    """The opened days with a verified result in them."""
    awards = {(award.unit, award.hour): award for award in result.awards}
    recorded = []
    for unit_day in unit_days:
        hours = list(unit_day.hours)
        for number in range(session.first_hour, len(hours) + 1):
            hour = hours[number - 1]
            award = awards.get((unit_day.unit.code, number)) or resting_award(hour, session.market)
            hours[number - 1] = _awarded(unit_day.unit, session, hour, award)
        recorded.append(replace(unit_day, hours=tuple(hours)))
    return recorded


def _awarded(unit: Unit, session: Session, hour: UnitHour, award: Award) -> UnitHour:
    if session.market == Market.MSD:
        mb = rebase(hour.msd, award.power_kw, hour.msd.technical)
        return replace(hour, msd_award=award, mb=mb, final=award.hour <= session.last_final_hour)
    hour = replace(hour, mb_award=award)
    locked = dict.fromkeys([*hour.locked, *locked_by_mb(hour, unit.is_slow)])
    return replace(hour, locked=tuple(locked))
