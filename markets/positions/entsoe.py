"""Day-ahead prices as ENTSO-E's Transparency Platform serves them, for its clients."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from http import HTTPStatus

from django.contrib.auth.decorators import login_not_required
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from markets.common import clock, entsoe
from markets.common.calendar import EARLIEST_DAY, LATEST_DAY, QUARTER_MINUTES, flow_day
from markets.common.quantities import PRICE_DECIMALS
from markets.common.xml import Element, element
from markets.positions.models import DAY_AHEAD_SESSION, Prices
from markets.positions.prices import published_minutes
from markets.registry.queries.eics import zone_eics
from markets.registry.queries.tokens import user_of_token

PRICE_DOCUMENT, SPOT_PRICE, DAILY = "A44", "A62", "A01"
SERIES_PER_ANSWER = 100
READER = entsoe.Party("READER", entsoe.INFORMATION_RECEIVER)
# Clients look for these words.
NO_DATA = "No matching data found"


@login_not_required
@never_cache
@require_safe
def transparency_api(request: HttpRequest) -> HttpResponse:
    token = request.GET.get("securityToken") or request.headers.get("Security-Token", "")
    if user_of_token(token) is None:
        return _declined("Give a Congrua token as securityToken.", HTTPStatus.UNAUTHORIZED)
    try:
        rows = list(_asked_for(request.GET))
    except ValueError as error:
        return _declined(str(error), HTTPStatus.BAD_REQUEST)
    if not rows:
        return _declined(NO_DATA, HTTPStatus.OK)
    answer = entsoe.document(
        "Publication_MarketDocument",
        "451-3:publicationdocument:7:3",
        element("revisionNumber", 1),
        element("type", PRICE_DOCUMENT),
        entsoe.parties(READER),
        entsoe.created(clock.now()),
        entsoe.days_interval("period.timeInterval", rows[0].session.day, rows[-1].session.day),
        _series(rows, request.GET["in_Domain"]),
    )
    return HttpResponse(answer, "text/xml")


def _asked_for(query: QueryDict) -> QuerySet[Prices]:
    if query.get("documentType") != PRICE_DOCUMENT:
        raise ValueError("documentType must be A44: only day-ahead prices are served.")
    zone_of = {eic: code for code, eic in zone_eics().items()}
    if (eic := str(query.get("in_Domain"))) not in zone_of or query.get("out_Domain", eic) != eic:
        raise ValueError("in_Domain and out_Domain must both be the EIC of one zone.")
    offset = str(query.get("offset", "0"))
    if not (offset.isascii() and offset.isdecimal() and len(offset) < 7):
        raise ValueError("offset must be a whole number.")
    days = (_day(query, "periodStart"), _day(query, "periodEnd", before=timedelta(seconds=1)))
    rows = Prices.objects.current().filter(
        session__name=DAY_AHEAD_SESSION, session__day__range=days, zone=zone_of[eic]
    )
    if query.get("contract_MarketAgreement.type", DAILY) != DAILY:
        return rows.none()
    return rows.select_related("session").order_by("session__day")[int(offset) :][
        :SERIES_PER_ANSWER
    ]


def _day(query: QueryDict, name: str, before: timedelta = timedelta(0)) -> date:
    text = str(query.get(name))
    try:
        instant = datetime.strptime(text, "%Y%m%d%H%M").replace(tzinfo=UTC)
        if len(text) == 12 and EARLIEST_DAY <= instant.date() <= LATEST_DAY:
            return flow_day(instant - before)
    except ValueError:
        pass
    raise ValueError(f"{name} must be an instant in UTC, as 202603092300.")


def _series(rows: list[Prices], eic: str) -> Iterator[Element]:
    for number, row in enumerate(rows, 1):
        day, prices = row.session.day, row.price_micro_eur
        minutes = published_minutes(day, DAY_AHEAD_SESSION, [prices])
        width = minutes // QUARTER_MINUTES
        yield element(
            "TimeSeries",
            element("mRID", number),
            element("businessType", SPOT_PRICE),
            entsoe.area("in_Domain.mRID", eic),
            entsoe.area("out_Domain.mRID", eic),
            element("contract_MarketAgreement.type", DAILY),
            element("currency_Unit.name", "EUR"),
            element("price_Measure_Unit.name", "MWH"),
            element("curveType", "A01"),
            entsoe.periods(day, minutes, prices[::width], "price.amount", PRICE_DECIMALS),
        )


def _declined(cause: str, status: int) -> HttpResponse:
    reasons = [entsoe.reason(entsoe.OTHER_REASON, cause)]
    return HttpResponse(entsoe.acknowledgement(READER, clock.now(), reasons), "text/xml", status)
