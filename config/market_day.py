"""The market day: which jobs run at which gates. Jobs of one instant run in this order."""

from django.utils.translation import gettext_lazy as _

from markets.auctions.services import jobs as auctions
from markets.timetable.jobs import Job
from markets.timetable.rules.gates import GateKind
from nominations.services import checks

JOBS = (
    Job(
        name="day-ahead-auction",
        label=_("Day-ahead auction"),
        at=GateKind.DAY_AHEAD,
        work=auctions.clear_session,
        audit=auctions.audit_session,
        after=("cet-check",),
        queue="solver",
    ),
    Job(
        name="intraday-auction",
        label=_("Intraday auction"),
        at=GateKind.INTRADAY,
        work=auctions.clear_session,
        audit=auctions.audit_session,
        after=("day-ahead-auction",),
        queue="solver",
    ),
    Job(
        name="preliminary-check",
        label=_("Preliminary congruity check"),
        at=GateKind.PRELIMINARY_CHECK,
        work=checks.run_check,
        audit=checks.audit_check,
        after=("day-ahead-auction", "intraday-auction"),
    ),
    Job(
        name="final-check",
        label=_("Final congruity check"),
        at=GateKind.NOMINATIONS,
        work=checks.run_check,
        audit=checks.audit_check,
        after=("day-ahead-auction", "intraday-auction"),
        punctual=True,
    ),
)
