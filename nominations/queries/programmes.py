"""The units' programmes from the energy markets, which balancing starts from."""

from collections.abc import Sequence
from datetime import date, datetime

import numpy as np

from markets.common.calendar import period_count
from markets.common.quantities import Integers
from markets.registry.rules.titles import UnitOnDay
from markets.timetable.queries import rulebook_on
from nominations.models import CheckResult, CongruityCheck, Plane


def hourly_programmes(day: date, units: Sequence[UnitOnDay], at: datetime) -> Integers:
    """PMI in kW, by units and hours: the mean of the latest checked values, rounded half up.

    A period that no check has covered by this instant counts as 0.
    """
    periods = period_count(day, rulebook_on(day, at).rules.nominations.minutes)
    checks = dict(CongruityCheck.objects.filter(day=day, at__lte=at).values_list("id", "periods"))
    latest = {period: check for check, covered in checks.items() for period in covered}
    results = CheckResult.objects.filter(
        congruity_check__in=set(latest.values()),
        brp__in={unit.brp for unit in units},
        zone__in={unit.zone for unit in units},
    )
    row_of = {unit.code: row for row, unit in enumerate(units)}
    final_kw = np.zeros((len(units), periods), dtype=np.int64)
    for check, codes, values in results.values_list(
        "congruity_check", "roster__units", "unit_values"
    ):
        stands = np.array([latest[period] == check for period in checks[check]])
        columns = np.array(checks[check])[stands] - 1
        for place, code in enumerate(codes):
            if code in row_of:
                final_kw[row_of[code], columns] = values[Plane.FINAL, place, stands]

    hours = period_count(day, 60)
    per_hour = periods // hours
    total_kw = final_kw.reshape(len(units), hours, per_hour).sum(axis=2)
    return np.sign(total_kw) * ((2 * np.abs(total_kw) + per_hour) // (2 * per_hour))
