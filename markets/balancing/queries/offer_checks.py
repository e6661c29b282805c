"""Validates offers as they arrive, by the rules that their sub-phase or session applies again."""

from collections.abc import Sequence
from datetime import date, datetime

from markets.balancing.models import OfferKind
from markets.balancing.queries import inputs
from markets.balancing.queries.gates import MAX_HOURS, hour_count, session_of, sessions_to_come
from markets.balancing.rules.days import open_session
from markets.balancing.rules.offers import MAX_START_PRICE_CENTS, validate_offers
from markets.balancing.rules.values import Market, Notice, Offer, Technical, Unit
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Fault, gettext_noop
from markets.common.vocabulary import Technology
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import market_day

_NO_PART_IN_MSD = Fault(
    "not_in_msd", gettext_noop("The unit took no part in MSD, so MB has no reference for it.")
)


def own_units(bsp: str, day: date | None, now: datetime) -> dict[str, UnitOnDay]:
    """For predefined offers, which have no day, those of today and of tomorrow."""
    days = [day] if day else [flow_day(now), flow_day(now) + ONE_DAY]
    units = (unit for each in days for unit in inputs.balancing_units(each).values())
    return {unit.code: unit for unit in units if unit.nominator == bsp}


class Checker:
    """For MB, a session must be open."""

    def __init__(
        self, kind: OfferKind, day: date | None, units: Sequence[UnitOnDay], now: datetime
    ) -> None:
        hours = hour_count(day) if day else MAX_HOURS
        self.units = {unit.code: _by_registry(unit, hours) for unit in units}
        self.market = Market.MB if kind == OfferKind.MB else Market.MSD
        if day:
            self.units |= inputs.with_technical_data(units, day)
        if day and units and self.market == Market.MB:
            self.results = inputs.latest_results(day, list(self.units))
            timetable = market_day(day)
            gates = sessions_to_come(timetable, now, Market.MB)
            self.session = session_of(timetable, next(g.name for g in gates if g.is_open(now)))

    def notices(self, unit: str, offers: tuple[Offer, ...]) -> tuple[list[Notice], list[Notice]]:
        """What is refused, and what is corrected."""
        if self.market == Market.MB and unit not in self.results:
            hours = sorted({offer.hour for offer in offers})
            return [Notice(hour, None, None, _NO_PART_IN_MSD) for hour in hours], []
        validation = validate_offers(self.units[unit], self.market, offers)
        if self.market == Market.MSD or validation.refusals:
            return list(validation.refusals), list(validation.corrections)
        earlier = self.results[unit].unit_day
        return [], list(open_session(self.units[unit], self.session, offers, earlier).notices)


def _by_registry(unit: UnitOnDay, hours: int) -> Unit:
    """Until Terna's technical data arrive, no cap can be applied."""
    technical = (Technical(0, unit.max_kw, unit.max_kw, unit.max_kw),) * hours
    return Unit(unit.code, unit.zone, Technology(unit.technology), technical, MAX_START_PRICE_CENTS)
