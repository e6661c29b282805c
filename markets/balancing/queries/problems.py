"""Gathers what a sub-phase or session decides on."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import TypeAlias

from markets.balancing.models import OfferKind, TechnicalData
from markets.balancing.queries import inputs
from markets.balancing.queries.gates import hour_count, only_gate, session_of
from markets.balancing.rules.days import open_session, open_sub_phase
from markets.balancing.rules.network import room_after
from markets.balancing.rules.sessions import QUARTERS_PER_HOUR
from markets.balancing.rules.values import Flow, Market, Offer, Problem, Room, Session, UnitDay
from markets.common.quantities import Integers
from markets.positions.links import capacity_left
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import MarketDay, market_day
from markets.timetable.rules.gates import GateKind

# PMI in kW by units and hours, as the nomination checks gave it by an instant.
Programmes: TypeAlias = Callable[[date, Sequence[UnitOnDay], datetime], Integers]


def problem_at(day: date, name: str, at: datetime, programmes: Programmes) -> Problem | None:
    """On the inputs that stood at this instant. None where no unit takes part."""
    if not TechnicalData.objects.as_of(at).filter(day=day).exists():
        return None
    timetable = market_day(day, at)
    session = session_of(timetable, name)
    units = list(inputs.balancing_units(day, at).values())
    if session.market == Market.MSD:
        unit_days = _open_sub_phase(timetable, session, units, at, programmes)
    else:
        unit_days = _open_session(day, session, units, at)
    if not unit_days:
        return None
    needs = inputs.needs_on(day, session.market, at)
    covered = tuple(need for need in needs if need.hour >= session.first_hour)
    return Problem(session, tuple(unit_days), covered or None, _room_kw(timetable, session, at))


def _open_sub_phase(
    timetable: MarketDay,
    session: Session,
    units: list[UnitOnDay],
    at: datetime,
    programmes: Programmes,
) -> list[UnitDay]:
    day = timetable.day
    offers_at = min(at, only_gate(timetable, GateKind.MSD_OFFERS).at)
    offers = inputs.offers_on(units, OfferKind.MSD, day, offers_at)
    predefined = inputs.offers_on(units, OfferKind.PREDEFINED, day, offers_at)
    results = inputs.latest_results(day, before=session.name)
    earlier = {code: row.unit_day for code, row in results.items()}
    if not (offers or predefined or earlier):
        return []
    is_first = session.first_hour == 1
    data_at = min(at, only_gate(timetable, GateKind.TECHNICAL_DATA).at) if is_first else at
    known = inputs.with_technical_data(units, day, data_at)
    units = [unit for unit in units if unit.code in known]
    return [
        open_sub_phase(
            known[unit.code],
            day,
            session,
            tuple(pmi_kw),
            offers.get(unit.code, ()),
            _within(day, predefined.get(unit.code, ())),
            earlier.get(unit.code),
        )
        for unit, pmi_kw in zip(units, programmes(day, units, at).tolist(), strict=True)
    ]


def _open_session(
    day: date, session: Session, units: list[UnitOnDay], at: datetime
) -> list[UnitDay]:
    known = inputs.with_technical_data(units, day, at)
    offers = inputs.offers_on(units, OfferKind.MB, day, at)
    return [
        open_session(known[code], session, offers.get(code, ()), row.unit_day)
        for code, row in inputs.latest_results(day, before=session.name).items()
        if code in known
    ]


def _within(day: date, offers: Sequence[Offer]) -> tuple[Offer, ...]:
    hours = hour_count(day)
    return tuple(offer for offer in offers if offer.hour <= hours)


def _room_kw(timetable: MarketDay, session: Session, at: datetime) -> Room:
    """An hour has the room of its tightest quarter, after the energy markets."""
    room_kw = {
        direction: tuple(left_kw.reshape(-1, QUARTERS_PER_HOUR).min(axis=1).clip(0).tolist())
        for direction, left_kw in capacity_left(timetable.day, at).items()
    }
    if session.market == Market.MSD:
        return room_kw
    return room_after(room_kw, _msd_flows(timetable, session))


def _msd_flows(timetable: MarketDay, session: Session) -> tuple[Flow, ...]:
    """Each hour's are those of the latest sub-phase that covers it."""
    flows: list[Flow] = []
    for result in inputs.sessions_before(timetable.day, session.name).filter(market=Market.MSD):
        first_hour = session_of(timetable, result.name).first_hour
        flows = [*(flow for flow in flows if flow.hour < first_hour), *result.flows]
    return tuple(flows)
