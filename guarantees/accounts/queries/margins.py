"""Which margins lie under an operator's accounts, for many days in few queries."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime

from django.db.models import Q

from guarantees.accounts.models import AccountDelegation
from guarantees.accounts.rules.accounts import Grant, Holding, account_for, part_of, shares_of
from markets.common.calendar import ONE_DAY, period_count
from markets.common.vocabulary import Side, TradeSide
from markets.registry.models import Aggregation, Margins, Registration
from markets.registry.queries.fleet import all_units, units_of_brps
from markets.registry.queries.portfolios import PortfolioOnDay, portfolios_on
from markets.timetable.models import Rulebook


def holdings_of(operator: str, days: Collection[date]) -> dict[date, list[Holding]]:
    if not days:
        return {}
    concerning = Q(brp=operator) | Q(delegate=operator)
    during = AccountDelegation.objects.filter(first_day__lte=max(days), last_day__gte=min(days))
    delegations = list(during.filter(brp__in=during.filter(concerning).values("brp")))
    brps = {operator, *(delegation.brp_id for delegation in delegations)}
    found: dict[date, list[Holding]] = {}
    earlier: tuple[object, object] | None = None
    own: list[Holding] = []
    for day, portfolios in portfolios_by_day(brps, sorted(days)):
        in_force = [delegation for delegation in delegations if delegation.holds_on(day)]
        if not earlier or earlier[0] is not portfolios or earlier[1] != in_force:
            own = [each for each in _holdings(portfolios, in_force) if each.operator == operator]
        found[day], earlier = own, (portfolios, in_force)
    return found


def all_holdings(day: date, as_of: datetime) -> list[Holding]:
    during = AccountDelegation.objects.filter(first_day__lte=day, last_day__gte=day)
    in_force = [delegation for delegation in during if delegation.holds_on(day, as_of)]
    return list(_holdings(portfolios_on(day, all_units(day, as_of), as_of), in_force))


def portfolios_by_day(
    brps: Collection[str], days: Sequence[date]
) -> Iterator[tuple[date, dict[str, PortfolioOnDay]]]:
    """Reads the registry again only for a day that may differ from the one before. Days ascend."""
    turning_days = _turning_days(brps, days[0], days[-1])
    read_on = None
    for day in days:
        if (
            read_on is None
            or period_count(day) != period_count(read_on)
            or any(read_on < turning <= day for turning in turning_days)
        ):
            read_on, portfolios = day, portfolios_on(day, units_of_brps(brps, day))
        yield day, portfolios


def _turning_days(brps: Collection[str], first: date, last: date) -> set[date]:
    if first == last:
        return set()
    registrations = Registration.objects.current().filter(brp__in=brps)
    spans = registrations.order_by().values_list("first_day", "last_day").distinct()
    sent = Margins.objects.current().filter(
        day__range=(first, last), unit__in=registrations.values("unit")
    )
    sent_days = set(sent.values_list("day", flat=True).distinct())
    return {
        *(first_day for first_day, _ in spans),
        *(last_day + ONE_DAY for _, last_day in spans if last_day),
        *sent_days,
        *(day + ONE_DAY for day in sent_days),
        *Aggregation.objects.current().values_list("first_day", flat=True),
        *Rulebook.objects.current().values_list("first_day", flat=True),
    }


def _holdings(
    portfolios: dict[str, PortfolioOnDay], delegations: Sequence[AccountDelegation]
) -> Iterator[Holding]:
    grants = defaultdict(list)
    for each in delegations:
        grants[each.brp_id].append(
            Grant(each.delegate_id, each.account, each.portfolio, each.share)
        )
    for code, portfolio in portfolios.items():
        injects = portfolio.side == Side.INJECTION
        margins = {TradeSide.SELL: portfolio.up_kw, TradeSide.BUY: portfolio.down_kw}
        for direction, margin_kw in margins.items():
            account = account_for(portfolio.side, portfolio.technology, direction)
            is_its_own_side = injects == (direction == TradeSide.SELL)
            if account is None or not (is_its_own_side or margin_kw.any()):
                continue
            shares = shares_of(portfolio.brp, account, code, grants[portfolio.brp])
            for operator, share in shares.items():
                part_kw = part_of(margin_kw, share)
                yield Holding(
                    operator, account, code, direction, share, part_kw, portfolio.zone, injects
                )
