"""What the congruity check reads, now or as it stood at an instant."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

import numpy as np
from django.db.models import QuerySet

from markets.common.calendar import QUARTER_MINUTES, period_count
from markets.common.fields import stack_packed, still_packed
from markets.common.prepared import prepared
from markets.common.quantities import Integers
from markets.positions.queries import commercial_positions
from markets.registry.queries.fleet import among, if_few, limits_of
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import MarketDay
from markets.timetable.rules.parameters import Rules
from nominations.models import Nomination
from nominations.rules.congruity import Inputs, Units
from nominations.rules.corrections import Correction
from nominations.rules.split import split_position


def registered(
    timetable: MarketDay,
    codes: Sequence[str],
    as_of: datetime | None = None,
    field: str = "quantity_kw",
) -> Integers:
    """The nominations, or their instants, by units and periods; empty where there is none."""
    read = _instants if field == "registered_at" else _quantities
    periods = period_count(timetable.day, timetable.rules.nominations.minutes)
    return stack_packed(codes, read(timetable.day, if_few(codes), as_of), periods)


def _versions(day: date, codes: Sequence[str] | None, as_of: datetime | None) -> QuerySet:
    return Nomination.objects.as_of(as_of).filter(among("unit", codes), day=day)


_quantities = prepared(
    lambda *asked: _versions(*asked).values_list("unit", still_packed("quantity_kw"))
)
_instants = prepared(
    lambda *asked: _versions(*asked).values_list("unit", still_packed("registered_at"))
)


def microseconds(instant: datetime) -> int:
    return (instant - datetime.fromtimestamp(0, UTC)) // timedelta(microseconds=1)


def check_inputs(
    timetable: MarketDay,
    units: Sequence[UnitOnDay],
    as_of: datetime | None = None,
    periods: Sequence[int] | None = None,
    correction: Correction | None = None,
) -> Inputs:
    """For these periods, or the whole day. `units` must hold all the units of their portfolios."""
    rules = timetable.rules.nominations
    codes = [unit.code for unit in units]
    columns = slice(None) if periods is None else np.array(periods, dtype=np.intp) - 1
    min_kw, max_kw = (
        limit[:, columns] for limit in limits_of(timetable.day, units, as_of, rules.minutes)
    )
    nomination_kw = registered(timetable, codes, as_of)[:, columns]
    registered_at = None
    if rules.within_tier == "latest-first":
        registered_at = registered(timetable, codes, as_of, "registered_at")[:, columns]
    positions_at = as_of
    if correction:
        positions_at = correction.positions_at
        min_kw = correction.applied(min_kw, codes, "min_kw")
        max_kw = correction.applied(max_kw, codes, "max_kw")
        nomination_kw = correction.applied(nomination_kw, codes, "registered_kw")
        if registered_at is not None:
            # What staff put in counts as registered at the gate, and so last.
            registered_at[correction.renominated(codes)] = microseconds(as_of or positions_at)
    portfolios = {code: row for row, code in enumerate(dict.fromkeys(u.portfolio for u in units))}
    portfolio_of = np.array([portfolios[unit.portfolio] for unit in units], dtype=np.int64)
    quarters_kw = commercial_positions(timetable.day, list(portfolios), positions_at)
    # No product is shorter than a nomination period, so its first quarter-hour speaks for it.
    position_kw = quarters_kw[:, :: rules.minutes // QUARTER_MINUTES][:, columns]
    return Inputs(
        position_kw=split_position(position_kw, portfolio_of, codes, min_kw, max_kw),
        nomination_kw=nomination_kw,
        min_kw=min_kw,
        max_kw=max_kw,
        registered_at=registered_at,
    )


def check_units(units: Sequence[UnitOnDay], rules: Rules) -> Units:
    priority_of = {each: rules.priority_of(each) for each in {unit.technology for unit in units}}
    return Units(
        code=[unit.code for unit in units],
        brp=[unit.brp for unit in units],
        zone=[unit.zone for unit in units],
        type=[unit.type for unit in units],
        side=[unit.side for unit in units],
        portfolio=[unit.portfolio for unit in units],
        separate_bsp=np.array([unit.has_separate_bsp for unit in units], dtype=np.bool_),
        priority=np.array([priority_of[unit.technology] for unit in units], dtype=np.int64),
        is_commercial=np.array([unit.is_commercial for unit in units], dtype=np.bool_),
        is_balance_unit=np.array([unit.is_balance_unit for unit in units], dtype=np.bool_),
    )
