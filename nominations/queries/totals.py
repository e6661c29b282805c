"""What the checks changed over a span of flow days, in energy and in its value."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _

from markets.common.actors import Actor
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import Integers
from markets.common.spans import MAX_DAYS
from nominations.queries.findings import zonal_prices
from nominations.queries.outcome import DayOutcome
from nominations.queries.results import checks_of, stored_outcome
from nominations.queries.warnings import Cause
from nominations.rules.energy import Energy

# What a line is for, beside its cause. Each way adds to the one before.
WAYS: dict[str, Any] = {"cause": _("By cause"), "zone": _("By zone"), "unit": _("By unit")}
CAUSES = (Cause.MARGIN, Cause.POSITION, Cause.STRETCH, Cause.BALANCE)


class _Place(NamedTuple):
    cause: Cause
    brp: str = ""
    zone: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Total:
    cause: Cause
    brp: str
    zone: str
    unit: str
    energy_mwh: Decimal
    # At MGP's prices. None if a period lacks its price.
    value_eur: Decimal | None


def totals_between(
    actor: Actor, first_day: date, last_day: date, by: str = "unit", brp: str = ""
) -> list[Total]:
    """Of each period's final check, or else its latest preliminary one."""
    if not 0 <= (last_day - first_day).days < MAX_DAYS:
        message = gettext_noop("A span runs forward, and holds %(limit)s flow days at most.")
        raise Refused(Fault("bad_day", message, {"limit": MAX_DAYS}, column="last_day"))
    days = checks_of().filter(day__range=(first_day, last_day)).dates("day", "day")
    return totals_of((stored_outcome(actor, day, brp) for day in days), by)


def totals_of(outcomes: Iterable[DayOutcome], by: str) -> list[Total]:
    """In the order of the check's steps, and then the largest first. Each is rounded only once."""
    sums: dict[_Place, Energy] = defaultdict(Energy)
    kept = {"cause": 0, "zone": 2, "unit": 3}[by]
    for outcome in outcomes:
        for place, energy in _changes(outcome):
            sums[_Place(place.cause, *place[1:][:kept])] += energy
    totals = [Total(*place, energy.mwh, energy.value_eur) for place, energy in sums.items()]
    return sorted(
        totals, key=lambda t: (CAUSES.index(t.cause), -t.energy_mwh, t.brp, t.zone, t.unit)
    )


def _changes(day: DayOutcome) -> Iterator[tuple[_Place, Energy]]:
    prices, units = zonal_prices(day.timetable), [(u.brp, u.zone, u.code) for u in day.units]
    changes: list[tuple[Cause, Sequence[tuple[str, str, str]], Integers]] = [
        *((Cause(step.value), units, (b - a) * day.checked) for step, (a, b) in day.steps.items()),
        (Cause.BALANCE, day.outcome.groups, day.outcome.balance_kw),
    ]
    for cause, names, change_kw in changes:
        for row in np.flatnonzero(change_kw.any(axis=1)).tolist():
            place = _Place(cause, *names[row])
            yield place, Energy.of(change_kw[row], day.rules.minutes, prices.get(place.zone))
