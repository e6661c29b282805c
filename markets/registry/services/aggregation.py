"""Default aggregation: one portfolio per BRP, zone, side and technology, for a unit type."""

from datetime import date

from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import ONE_DAY, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.stamps import receiving
from markets.common.vocabulary import NOMINATED_TYPES, UnitType
from markets.registry import reactions
from markets.registry.models import Aggregation
from markets.registry.queries.fleet import all_units
from markets.registry.services.delegations import end_delegations_without_portfolio


def switch_aggregation(actor: Actor, unit_type: str, first_day: date, is_on: bool) -> Aggregation:
    """GME's 2024 consultation, 3.2.1."""
    require_staff(actor)
    if unit_type not in set(NOMINATED_TYPES) - {UnitType.UAS}:
        message = gettext_noop("Any unit type can be aggregated but UAS, UVAZ and UVAN.")
        raise Refused(Fault("not_aggregable", message, column="type"))
    _require_untraded(unit_type, first_day, clock.today())
    with receiving(alone=True) as now:
        _require_untraded(unit_type, first_day, flow_day(now))
        Aggregation.objects.current().filter(type=unit_type, first_day=first_day).update(
            superseded_at=now
        )
        switch = Aggregation.objects.create(
            type=unit_type, first_day=first_day, is_on=is_on, received_at=now
        )
        end_delegations_without_portfolio([first_day], now)
        reactions.titles_changed(first_day, now)
        journal.record(actor, "switch aggregation", switch, now, is_on=is_on)
    return switch


def _require_untraded(unit_type: str, first_day: date, today: date) -> None:
    """A trade names its portfolio, which must outlast it."""
    units = all_units(max(first_day, today))
    portfolios = {unit.portfolio for unit in units if unit.type == unit_type}
    free_from = max(reactions.last_traded_days(portfolios, today).values(), default=today) + ONE_DAY
    if first_day < free_from:
        message = gettext_noop(
            "Aggregation can change only from %(day)s: earlier days have begun or have trades."
        )
        raise Refused(Fault("day_begun", message, {"day": str(free_from)}, column="first_day"))
