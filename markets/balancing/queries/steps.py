"""Each step of a unit's offers: what was offered, valid, accepted and reserved."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from markets.balancing.models import OfferKind, SessionResult, UnitResult
from markets.balancing.queries.gates import only_gate, session_of
from markets.balancing.queries.inputs import offer_rows
from markets.balancing.rules.quantities import accepted, reserved
from markets.balancing.rules.values import STEP_SCOPES, Market, Offer, Scope, Step, UnitHour
from markets.common.vocabulary import TradeSide
from markets.registry.queries.fleet import narrowed
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind

# By unit, BSP and hour.
_Offered = dict[tuple[str, str, int], list[Offer]]


class StepRow(NamedTuple):
    market: str
    hour: int
    scope: str
    purpose: str
    is_final: bool
    # Empty on MB where MSD's offer stands, and for a quantity that technical data give.
    offered_kw: int | None
    offered_price_cents: int | None
    valid_kw: int
    price_cents: int
    accepted_kw: int
    reserved_kw: int


class UnitSteps(NamedTuple):
    day: date
    session: str
    unit: str
    start_price_cents: int | None
    steps: list[StepRow]


def steps_of(results: Sequence[UnitResult]) -> list[UnitSteps]:
    """For results of one session, which a scoped query gave."""
    if not results:
        return []
    session, codes = results[0].session, [result.unit_id for result in results]
    day = session.day
    timetable = market_day(day)
    closed_at = only_gate(timetable, GateKind.MSD_OFFERS).at
    msd = _offered(OfferKind.PREDEFINED, day, codes, closed_at)
    offered = {Market.MSD: msd | _offered(OfferKind.MSD, day, codes, closed_at), Market.MB: {}}
    final_on_mb = 0
    if mb := SessionResult.objects.filter(day=day, market=Market.MB, pk__lte=session.pk).last():
        offered[Market.MB] = _offered(OfferKind.MB, day, codes, mb.at)
        final_on_mb = session_of(timetable, mb.name).last_final_hour

    def rows(result: UnitResult) -> Iterator[StepRow]:
        for market in Market:
            for number, hour in enumerate(result.unit_day.hours, 1):
                offers = offered[market].get((result.unit_id, result.bsp_id, number), [])
                is_final = hour.final if market == Market.MSD else number <= final_on_mb
                yield from _hour_rows(market, number, hour, offers, is_final)

    return [
        UnitSteps(day, session.name, row.unit_id, row.unit_day.start_price_cents, list(rows(row)))
        for row in results
    ]


def _offered(kind: str, day: date, codes: list[str], at: datetime) -> _Offered:
    offered: _Offered = {}
    for row in narrowed(offer_rows(kind, day, at), "unit", codes):
        for offer in row.offers:
            offered.setdefault((row.unit_id, row.bsp_id, offer.hour), []).append(offer)
    return offered


def _hour_rows(
    market: Market, number: int, hour: UnitHour, offers: list[Offer], is_final: bool
) -> Iterator[StepRow]:
    valid = hour.valid(market)
    accepted_kw = _by_step(accepted(valid, hour.award(market).power_kw))
    reserved_kw = _by_step(reserved(hour, market))
    presented = {(offer.scope, offer.purpose): offer for offer in offers}
    for step in valid.steps:
        key = (step.scope, step.purpose)
        offer = presented.get(key)
        yield StepRow(
            market=market.value,
            hour=number,
            scope=step.scope.value,
            purpose=step.purpose.value,
            is_final=is_final,
            offered_kw=offer.quantity_kw if offer and step.scope in STEP_SCOPES else None,
            offered_price_cents=offer.price_cents if offer else None,
            valid_kw=step.quantity_kw,
            price_cents=step.price_cents,
            accepted_kw=accepted_kw[key],
            reserved_kw=reserved_kw[key],
        )


def _by_step(steps: Iterable[Step]) -> Counter[tuple[Scope, TradeSide]]:
    quantities_kw: Counter[tuple[Scope, TradeSide]] = Counter()
    for step in steps:
        quantities_kw[step.scope, step.purpose] += step.quantity_kw
    return quantities_kw
