"""Steps that the tests of cover share. DAY is Tuesday 10 March 2026."""

from datetime import date
from decimal import Decimal

from guarantees.cover.models import Cause, Recalculation, Share
from guarantees.cover.rules.weeks import Line, VatSide
from guarantees.cover.services.confirmation import confirm_guarantee
from guarantees.cover.services.exposure import Posting, post_exposure
from guarantees.cover.services.guarantees import declare_guarantee
from markets.common import clock
from markets.common.calendar import flow_day
from markets.timetable.models import Run
from markets.timetable.services import runs
from markets.timetable.services.planning import plan_ahead
from tests.guarantees.funding import IBAN, stored_capacity
from tests.market import DAY, STAFF

MONDAY = date(2026, 3, 9)


def owe(eur, day=DAY, side=VatSide.NONE, operator="ALFA", share=Share.PCE, **options):
    lines = [Line(-Decimal(eur), side, "Sales", "secret-deal")]
    posting = Posting(operator, day, "test", lines)
    return post_exposure(share, [posting], Cause.ESTIMATE, clock.now(), **options)


def capacity_eur(share=Share.PCE, operator="ALFA"):
    return stored_capacity(operator, share).capacity_eur


def last_cause(share=Share.PCE):
    return Recalculation.objects.filter(share=share).first().cause


def declare(market, eur, kind="deposit", **days):
    return declare_guarantee(market.actor("ALFA"), "ALFA", kind, Decimal(eur), **days)


def confirm(guarantee, arrived_at=None, value_date=None):
    arrived_at = arrived_at or clock.now()
    confirm_guarantee(STAFF, guarantee, arrived_at, value_date or flow_day(arrived_at), IBAN)
    return guarantee


def review_until(market, instant):
    """Moves the clock, and runs only the reviews of guarantees among the gates that it crosses."""
    market.jump(instant)
    plan_ahead(instant)
    due = Run.objects.filter(job="guarantee-review", state=Run.State.WAITING, due_at__lte=instant)
    for run in due.order_by("due_at"):
        assert runs.execute(run.pk), Run.objects.get(pk=run.pk).error
