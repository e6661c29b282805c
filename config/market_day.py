"""The market day: which jobs run at which gates. Jobs of one instant run in this order."""

from functools import partial

from django.utils.translation import gettext_lazy as _

from guarantees.accounts.services import audit as pce
from guarantees.accounts.services import cet_check, closing, settlement
from guarantees.cover.services.audit import audit_review, audit_weeks
from guarantees.cover.services.review import review_guarantees
from markets.auctions.services import jobs as auctions
from markets.auctions.services.audit import audit_session as audit_auction
from markets.balancing.services.audit import audit_session
from markets.balancing.services.sessions import run_session
from markets.continuous.services import jobs as xbid
from markets.continuous.services.audit import audit_day as audit_xbid
from markets.ledger.audit import audit_lines, audit_totals
from markets.positions.services.billing import audit_imported
from markets.timetable.jobs import Job
from markets.timetable.rules.gates import GateKind
from nominations.queries.programmes import hourly_programmes
from nominations.services import checks
from settlement.imbalance.services.audit import audit_day as audit_imbalance
from settlement.statements.services.audit import audit_closing
from settlement.statements.services.closing import close_statements

# The jobs that post what GME bills.
BILLING = ("day-ahead-auction", "intraday-auction", "pce-results", "xbid-settle")

JOBS = (
    Job(
        name="guarantee-review",
        label=_("Expiry of sureties and adjustment deadlines"),
        at=GateKind.GUARANTEES,
        work=review_guarantees,
        audit=audit_review,
    ),
    Job(
        name="pce-expiry",
        label=_("Expiry of PCE requests"),
        at=GateKind.PCE_TRANSACTIONS,
        work=closing.expire_requests,
        audit=pce.audit_expiry,
    ),
    Job(
        name="cet-check",
        label=_("Check of CET offers"),
        at=GateKind.CET_OFFERS,
        work=cet_check.check_cet_offers,
        audit=pce.audit_cet_check,
        after=("pce-expiry",),
    ),
    Job(
        name="day-ahead-auction",
        label=_("Day-ahead auction"),
        at=GateKind.DAY_AHEAD,
        work=auctions.clear_session,
        audit=audit_auction,
        after=("cet-check",),
        queue="solver",
    ),
    Job(
        name="intraday-auction",
        label=_("Intraday auction"),
        at=GateKind.INTRADAY,
        work=auctions.clear_session,
        audit=audit_auction,
        after=("day-ahead-auction",),
        queue="solver",
    ),
    Job(
        name="pce-results",
        label=_("CCT and programme imbalance"),
        at=GateKind.DAY_AHEAD,
        work=settlement.settle_after_auction,
        audit=pce.audit_results,
        after=("day-ahead-auction",),
    ),
    Job(
        name="xbid-resume",
        label=_("MI-XBID resumes"),
        at=GateKind.CONTINUOUS_PAUSE,
        work=xbid.resume_trading,
        after=("intraday-auction",),
    ),
    Job(
        name="xbid-settle",
        label=_("MI-XBID ends"),
        at=GateKind.CONTINUOUS_CLOSE,
        work=xbid.settle_day,
        audit=xbid.audit_settlement,
    ),
    Job(
        name="preliminary-check",
        label=_("Preliminary congruity check"),
        at=GateKind.PRELIMINARY_CHECK,
        work=checks.run_check,
        audit=checks.audit_check,
        each_day_alone=True,
        after=("day-ahead-auction", "intraday-auction"),
    ),
    Job(
        name="final-check",
        label=_("Final congruity check"),
        at=GateKind.NOMINATIONS,
        work=checks.run_check,
        audit=checks.audit_check,
        each_day_alone=True,
        after=("day-ahead-auction", "intraday-auction"),
        punctual=True,
        work_together=checks.run_final_checks,
        fed_by=("xbid-resume",),
    ),
    Job(
        name="msd",
        label=_("MSD sub-phase"),
        at=GateKind.MSD,
        work=partial(run_session, hourly_programmes),
        audit=partial(audit_session, hourly_programmes),
        each_day_alone=True,
        after=("preliminary-check", "final-check", "mb"),
        queue="solver",
    ),
    Job(
        name="mb",
        label=_("MB session"),
        at=GateKind.MB,
        work=partial(run_session, hourly_programmes),
        audit=partial(audit_session, hourly_programmes),
        each_day_alone=True,
        after=("msd",),
        queue="solver",
    ),
    Job(
        name="statements",
        label=_("Closing of statements, and overdue weeks"),
        at=GateKind.GUARANTEES,
        work=partial(close_statements, BILLING),
        audit=audit_closing,
        each_day_alone=True,
    ),
)

# What trades between the gates has no run of its own, so the audit takes it by the day.
DAY_AUDITS = {
    "MI-XBID": audit_xbid,
    "imported trades": audit_imported,
    "imbalance": audit_imbalance,
    "ledger": audit_lines,
    "weekly totals": audit_totals,
    "cover": audit_weeks,
}
