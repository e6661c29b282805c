"""Withdraws the offers that their operator may no longer make. Closed sessions keep theirs."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime

from django.db.models import QuerySet

from markets.auctions.models import OfferSheet
from markets.auctions.queries.sessions import auctions_on
from markets.auctions.rules.offers import Source
from markets.common.calendar import flow_day
from markets.common.outbox import post_notices
from markets.registry.queries.fleet import units_concerning_any
from markets.registry.reactions import Concerned


def revoke_offers_of_suspended(operator: str, at: datetime) -> None:
    """Its predefined offers stay on record, disabled."""
    standing = OfferSheet.objects.current().filter(operator=operator)
    for day in standing.filter(day__gte=flow_day(at)).dates("day", "day"):
        _lapse(day, _still_open(standing, day, at), at, "suspension")
    predefined = list(standing.filter(day=None, is_disabled=False))
    OfferSheet.objects.supersede((sheet.pk for sheet in predefined), at)
    for sheet in predefined:
        sheet.pk, sheet.received_at, sheet.is_disabled = None, at, True
    OfferSheet.objects.bulk_create(predefined)


def lapse_offers(from_day: date, at: datetime, operators: Concerned = None) -> None:
    """Those on portfolios that have passed into other hands."""
    standing = OfferSheet.objects.current().filter(source=Source.ORDINARY)
    if operators is not None:
        standing = standing.filter(operator__in=operators)
    for day in standing.filter(day__gte=max(from_day, flow_day(at))).dates("day", "day"):
        holders = {unit.portfolio: unit.holder for unit in units_concerning_any(operators, day)}
        sheets = _still_open(standing, day, at)
        lost = [sheet for sheet in sheets if holders.get(sheet.portfolio) != sheet.operator_id]
        _lapse(day, lost, at, "title")


def _still_open(sheets: QuerySet[OfferSheet], day: date, at: datetime) -> QuerySet[OfferSheet]:
    sessions = [name for name, auction in auctions_on(day).items() if at < auction.gate.at]
    return sheets.filter(day=day, session__in=sessions).defer("codes", "values")


def _lapse(day: date, sheets: Iterable[OfferSheet], at: datetime, cause: str) -> None:
    ids, portfolios_of = [], defaultdict(set)
    for sheet in sheets:
        ids.append(sheet.pk)
        portfolios_of[sheet.operator_id].add(sheet.portfolio)
    OfferSheet.objects.supersede(ids, at)
    facts = {
        operator: {"day": day.isoformat(), "cause": cause, "portfolios": sorted(portfolios)}
        for operator, portfolios in portfolios_of.items()
    }
    post_notices("auctions/lapsed", f"{day} {at.isoformat()}", facts, at)
