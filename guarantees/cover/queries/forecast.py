"""When an operator's capacity would run out, and what avoids it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Min, Q, QuerySet, Sum

from guarantees.cover.models import Guarantee, Share
from guarantees.cover.queries.own import Standing, guarantees_in, own_code
from guarantees.cover.rules.forecast import Projection, Validity, project, surely_lasts
from guarantees.cover.rules.weeks import ZERO
from markets.common.actors import Actor
from markets.common.keeping import once_per_request
from markets.common.prepared import any_of, prepared
from markets.common.quantities import from_cents
from markets.ledger.models import LedgerLine
from markets.ledger.rules.terms import IMPORTED, Item

DAYS_BACK = 28
# These happen once, so they say nothing of the weeks to come, or else they take no cover.
NOT_BUSINESS = Q(item__in=(Item.ADJUSTMENT, Item.PENALTY, Item.LATE_INTEREST, Item.FEE)) | Q(
    source__startswith=IMPORTED
)


@dataclass(frozen=True)
class Forecast:
    share: Share
    # The mean of the last four weeks at the chosen prices, with VAT. Positive is a credit.
    daily_business_eur: Decimal
    committed: Projection
    with_business: Projection

    def scenario(self, business: bool) -> Projection:
        return self.with_business if business else self.committed


@dataclass(frozen=True)
class Shortage:
    """A capacity that is still whole today, and would not stay so."""

    share: Share
    needs_business: bool
    projection: Projection


def forecasts_of(
    actor: Actor, standings: Sequence[Standing], today: date, price_change_percent: Decimal = ZERO
) -> list[Forecast]:
    guarantees, usual_eur = _validities(actor), _mean_daily_business_eur(own_code(actor), today)
    forecasts = []
    for standing in standings:
        business_eur = usual_eur[standing.share] * (1 + price_change_percent / 100)
        known = (today, guarantees, standing.capacity.share, standing.unpaid_eur)
        forecasts.append(
            Forecast(standing.share, business_eur, project(*known), project(*known, business_eur))
        )
    return forecasts


def shortages_of(actor: Actor, standings: Sequence[Standing], today: date) -> list[Shortage]:
    """It projects only the shares that could run out."""
    guarantees, usual_eur = _validities(actor), _mean_daily_business_eur(own_code(actor), today)
    in_doubt = [
        each
        for each in standings
        if not surely_lasts(
            today, guarantees, each.capacity.share, each.unpaid_eur, usual_eur[each.share]
        )
    ]
    return shortages_in(forecasts_of(actor, in_doubt, today)) if in_doubt else []


def shortages_in(forecasts: Sequence[Forecast]) -> list[Shortage]:
    """For each share, the scenario that runs out first. One that is short has its own request."""
    shortages = []
    for forecast in forecasts:
        if forecast.committed.days[0].capacity_eur < 0:
            continue
        ends = [
            (day, business)
            for business in (False, True)
            if (day := forecast.scenario(business).runs_out_on)
        ]
        if ends:
            _, business = min(ends)
            shortages.append(Shortage(forecast.share, business, forecast.scenario(business)))
    return shortages


def _validities(actor: Actor) -> list[Validity]:
    confirmed = guarantees_in(actor, Guarantee.Status.CONFIRMED)
    return [Validity(each.amount_eur, each.first_day, each.last_day) for each in confirmed]


@once_per_request
def _mean_daily_business_eur(operator: str, today: date) -> dict[str, Decimal]:
    """Over the four weeks that end today, or over all its days for a newer operator."""
    first_day = today - timedelta(days=DAYS_BACK - 1)
    sums = _business(operator, first_day, today)
    if sums and not _any_line_before(operator, first_day):
        first_day = min(day for *_, day in sums)
    days = (today - first_day).days + 1
    return defaultdict(Decimal, {share: from_cents(cents) / days for share, cents, _ in sums})


@prepared
def _business(operator: str, first_day: date, last_day: date) -> QuerySet:
    lines = LedgerLine.objects.filter(operator=operator).order_by()
    recent = lines.filter(day__range=(first_day, last_day), share__in=Share.values)
    business = recent.exclude(NOT_BUSINESS).values_list("share")
    return business.annotate(Sum("gross_cents"), Min("day"))


@prepared
def _any_line_before(operator: str, day: date) -> QuerySet:
    return any_of(LedgerLine.objects.filter(operator=operator, day__lt=day))
