"""Another day's nominations, laid on a flow day's periods so that they can be copied."""

from datetime import date

import numpy as np

from markets.common.actors import Actor
from markets.common.calendar import ROME, period_count, period_start
from markets.common.quantities import EMPTY, Integers
from markets.timetable.queries import market_day
from nominations.queries.inputs import registered
from nominations.queries.scope import scope_of


def nominations_to_copy(actor: Actor, source: date, day: date) -> tuple[list[str], Integers]:
    """The units that the actor saw on `source`, and what was registered at each clock time.

    An hour that `source` lacks is empty. One that only `day` repeats gets the same values twice.
    """
    timetable = market_day(source)
    codes = [unit.code for unit in scope_of(actor, source).units]
    minutes = timetable.rules.nominations.minutes
    column_at: dict[tuple[int, int], int] = {}
    for column, (minute, fold) in enumerate(_clock_times(source, minutes)):
        column_at[minute // minutes, fold] = column
    columns = np.array(
        [
            column_at.get((minute // minutes, fold), column_at.get((minute // minutes, 0), -1))
            for minute, fold in _clock_times(day, market_day(day).rules.nominations.minutes)
        ]
    )
    return codes, np.where(columns < 0, EMPTY, registered(timetable, codes)[:, columns])


def _clock_times(day: date, minutes: int) -> list[tuple[int, int]]:
    """Each period's start: the clock's minutes since midnight, and 1 if it shows them again."""
    periods = range(1, period_count(day, minutes) + 1)
    starts = (period_start(day, period, minutes).astimezone(ROME) for period in periods)
    return [(start.hour * 60 + start.minute, start.fold) for start in starts]
