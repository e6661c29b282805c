from collections import defaultdict
from datetime import date, datetime

from markets.common.outbox import post_notices
from markets.registry.queries.fleet import units_concerning_any
from markets.registry.reactions import Concerned
from nominations.models import Nomination


def lapse_nominations(from_day: date, at: datetime, operators: Concerned = None) -> None:
    """Withdraws what was nominated by an operator that has since lost its title to the unit."""
    standing = Nomination.objects.current().filter(day__gte=from_day)
    if operators is not None:
        standing = standing.filter(nominator__in=operators)
    for day in standing.dates("day", "day"):
        nominators = {unit.code: unit.nominator for unit in units_concerning_any(operators, day)}
        rows = standing.filter(day=day).order_by("unit_id").values_list("id", "unit", "nominator")
        lapsed = [(pk, unit, by) for pk, unit, by in rows if nominators.get(unit) != by]
        Nomination.objects.supersede((pk for pk, _, _ in lapsed), at)

        units_of = defaultdict(list)
        for _, unit, nominator in lapsed:
            units_of[nominator].append(unit)
        facts = {by: {"day": day.isoformat(), "units": units} for by, units in units_of.items()}
        post_notices("nominations/lapsed", f"{day} {at.isoformat()}", facts, at)
