"""What can still be done with a delegation, and what it moves."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from markets.common.calendar import ONE_DAY
from markets.common.vocabulary import BSP_TYPES
from markets.common.wiring import wiring
from markets.registry.models import Delegation
from markets.registry.queries.fleet import units_in_portfolios


class Outlook(NamedTuple):
    delegation: Delegation
    can_accept: bool
    can_end: bool
    # False for UAS and UVN units, which their BSP nominates whoever trades them.
    moves_nominations: bool


def day_of_acceptance(delegation: Delegation, today: date) -> date | None:
    """The first day for which it would hold if accepted today."""
    day = max(delegation.first_day, today + ONE_DAY)
    return day if day <= delegation.last_day and day < (delegation.ended_from or date.max) else None


def day_of_ending(delegation: Delegation, traded_until: date) -> date | None:
    """`traded_until` is its portfolio's last day with trades, or today."""
    return day if (day := traded_until + ONE_DAY) <= delegation.last_day else None


def outlooks(delegations: Iterable[Delegation], today: date) -> list[Outlook]:
    listed = list(delegations)
    codes = {each.portfolio for each in listed}
    traded_until = wiring().last_traded_days(codes, today)
    units = units_in_portfolios(codes, today + ONE_DAY)
    by_bsp = {u.portfolio for u in units} - {u.portfolio for u in units if u.type not in BSP_TYPES}
    return [
        Outlook(
            each,
            each.state == Delegation.State.REQUESTED and bool(day_of_acceptance(each, today)),
            each.state == Delegation.State.ACCEPTED
            and bool(day_of_ending(each, traded_until.get(each.portfolio, today))),
            each.portfolio not in by_bsp,
        )
        for each in listed
    ]
