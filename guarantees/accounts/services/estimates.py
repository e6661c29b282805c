"""Sets the estimated CCT, and recalculates what rests on it. DTF 04 PCE, 4.2."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from decimal import Decimal

from guarantees.accounts.models import AccountDay, AccountOffer, CctEstimate, SettledDay
from guarantees.accounts.queries.estimates import estimates_on
from guarantees.accounts.rules.cct import (
    ESTIMATE_DAYS,
    LEAST_ESTIMATE_MICRO_EUR,
    POSITIONS,
    default_estimate,
)
from guarantees.accounts.services.postings import offer_postings, position_postings
from guarantees.accounts.services.totals import totals_in
from guarantees.cover.models import Cause, Exposure, Share
from guarantees.cover.services.exposure import post_exposure
from markets.common import clock, journal
from markets.common.actors import Actor, require_staff
from markets.common.calendar import days_between, flow_day
from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.quantities import PRICE_DECIMALS
from markets.common.stamps import receiving

MAX_DAYS = 366
MAX_ESTIMATE_EUR = 10_000


def set_estimate(
    actor: Actor, first_day: date, last_day: date, estimate_micro_eur: int | None
) -> list[date]:
    """For the days without MGP results, which it returns. `None` goes back to the default."""
    require_staff(actor)
    if not 0 <= (last_day - first_day).days < MAX_DAYS:
        message = gettext_noop("The last day must lie within a year from the first.")
        raise Refused(Fault("bad_day", message, column="last_day"))
    if not 0 <= (estimate_micro_eur or 0) <= MAX_ESTIMATE_EUR * 10**PRICE_DECIMALS:
        message = gettext_noop("An estimate lies between 0 and %(limit)s €/MWh.")
        raise Refused(Fault("out_of_range", message, {"limit": MAX_ESTIMATE_EUR}, None, "estimate"))
    _open_days(first_day, last_day, clock.today())
    # Alone, so that no request is checked against the old estimate and stored after the new.
    with receiving(alone=True) as now:
        days = _open_days(first_day, last_day, flow_day(now))
        CctEstimate.objects.current().filter(day__in=days).update(superseded_at=now)
        if estimate_micro_eur is not None:
            CctEstimate.objects.bulk_create(
                CctEstimate(day=day, estimate_micro_eur=estimate_micro_eur, received_at=now)
                for day in days
            )
        span = f"{days[0]} – {days[-1]}"
        journal.record(actor, "set CCT estimate", span, now, micro_eur=estimate_micro_eur)
        _repost(days, now, span)
    return days


def refresh_default(at: datetime) -> None:
    """After new results. The caller holds every operator's lock."""
    latest = SettledDay.objects.latest("day").day
    recent = SettledDay.objects.filter(day__gt=latest - timedelta(days=ESTIMATE_DAYS))
    spread_eur = sum((day.spread_eur for day in recent), Decimal(0))
    default = default_estimate(spread_eur, sum((day.volume_mwh for day in recent), Decimal(0)))
    standing = CctEstimate.objects.current().filter(day=None)
    earlier = standing.values_list("estimate_micro_eur", flat=True).first()
    if default == (earlier or LEAST_ESTIMATE_MICRO_EUR):
        return
    standing.update(superseded_at=at)
    CctEstimate.objects.create(day=None, estimate_micro_eur=default, received_at=at)
    unsettled = AccountDay.objects.exclude(day__in=SettledDay.objects.values("day"))
    estimates = estimates_on(set(unsettled.values_list("day", flat=True).distinct()))
    _repost([day for day, estimate in estimates.items() if estimate.is_default], at)


def follow_rules(from_day: date, at: datetime) -> None:
    """A rulebook says which accounts bear the estimate. None of these days has had a gate yet."""
    posted = Exposure.objects.filter(source=POSITIONS, day__gte=from_day)
    weighed = set(posted.values_list("operator", "day"))
    postings = position_postings(totals_in(AccountDay.objects.filter(day__gte=from_day)))
    changing = [each for each in postings if each.lines or (each.operator, each.day) in weighed]
    post_exposure(Share.PCE, changing, Cause.ESTIMATE, at, reference=f"{from_day} –")


def _open_days(first_day: date, last_day: date, today: date) -> list[date]:
    if days := list(estimates_on(list(days_between(max(first_day, today), last_day)))):
        return days
    message = gettext_noop("These days are past, or have their real CCT already.")
    raise Refused(Fault("bad_day", message, column="first_day"))


def _repost(days: Collection[date], at: datetime, reference: str = "") -> None:
    admitted = AccountOffer.objects.current().filter(
        day__in=days, of_injection_portfolio=True, admitted_kw__isnull=False
    )
    postings = position_postings(totals_in(AccountDay.objects.filter(day__in=days)))
    weighing = [posting for posting in (*postings, *offer_postings(admitted)) if posting.lines]
    post_exposure(Share.PCE, weighing, Cause.ESTIMATE, at, reference=reference)
