"""The market day: which jobs run at which gates. Jobs of one instant run in this order."""

from django.utils.translation import gettext_lazy as _

from markets.timetable.jobs import Job
from markets.timetable.rules.gates import GateKind
from nominations.services import checks

JOBS = (
    Job(
        name="preliminary-check",
        label=_("Preliminary congruity check"),
        at=GateKind.PRELIMINARY_CHECK,
        work=checks.run_check,
        audit=checks.audit_check,
    ),
    Job(
        name="final-check",
        label=_("Final congruity check"),
        at=GateKind.NOMINATIONS,
        work=checks.run_check,
        audit=checks.audit_check,
        punctual=True,
    ),
)
