"""The portfolios of a flow day as the markets need them, with their margins."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from markets.common.calendar import period_count
from markets.common.quantities import Integers
from markets.registry.queries.fleet import limits_of
from markets.registry.rules.titles import UnitOnDay


class PortfolioOnDay(NamedTuple):
    code: str
    zone: str
    brp: str
    holder: str
    # Its first unit's, which are those of all the units of an aggregated portfolio.
    type: str
    side: str
    technology: str
    # The most that it can inject and withdraw, unsigned, by quarter-hours.
    up_kw: Integers
    down_kw: Integers


def portfolios_on(
    day: date, units: Sequence[UnitOnDay], as_of: datetime | None = None
) -> dict[str, PortfolioOnDay]:
    """Consultation, 3.2.1: margins are the sum of the units'. `units` holds whole portfolios."""
    first_units: dict[str, UnitOnDay] = {}
    for unit in units:
        first_units.setdefault(unit.portfolio, unit)
    row_of = {code: row for row, code in enumerate(first_units)}
    rows = np.array([row_of[unit.portfolio] for unit in units], dtype=np.intp)
    min_kw, max_kw = limits_of(day, units, as_of)
    up_kw, down_kw = np.zeros((2, len(row_of), period_count(day)), dtype=np.int64)
    np.add.at(up_kw, rows, np.maximum(max_kw, 0))
    np.add.at(down_kw, rows, np.maximum(-min_kw, 0))
    return {
        code: PortfolioOnDay(
            code, u.zone, u.brp, u.holder, u.type, u.side, u.technology, up_kw[row], down_kw[row]
        )
        for row, (code, u) in enumerate(first_units.items())
    }
