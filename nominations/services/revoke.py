"""Withdraws whole units' nominations, without a table of every period."""

from collections.abc import Sequence
from datetime import date

from markets.common.actors import Actor
from markets.common.intake.arrival import arrived_at
from markets.common.models import Submission
from markets.common.tables import Records
from markets.timetable.queries import market_day
from markets.timetable.rules.gates import GateKind
from nominations.services.submit import submit_nominations


def revoke_nominations(
    actor: Actor, day: date, units: Sequence[str], periods: Sequence[int] = ()
) -> Submission:
    """For these periods, or all that are open. Each unit and period is a row of the submission."""
    gates, now = market_day(day).of_kind(GateKind.NOMINATIONS), arrived_at()
    # Once all gates have closed, the answer says so for every nomination that stands.
    still_open = [gate for gate in gates if now < gate.at] or gates
    rows = [
        {"unit": unit, "period": period, "nomination_mw": None, "action": "revoke"}
        for unit in units
        for period in periods or [gate.period for gate in still_open if gate.period]
    ]
    return submit_nominations(actor, Records(rows), day)
