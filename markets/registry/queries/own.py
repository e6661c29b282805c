"""What of the registry belongs to the one who asks."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet

from markets.common.actors import Actor
from markets.common.vocabulary import PortfolioKind
from markets.registry.models import Delegation, Token, User
from markets.registry.queries.fleet import units_of


class Portfolio(NamedTuple):
    code: str
    zone: str
    brp: str
    holder: str
    # Only those that the one who asks may see.
    units: tuple[str, ...]
    kind: str = PortfolioKind.PHYSICAL.value


def portfolios_of(actor: Actor, day: date) -> list[Portfolio]:
    """Those of the actor's units, sorted by code."""
    members = defaultdict(list)
    for unit in units_of(actor, day):
        members[unit.portfolio, unit.zone, unit.brp, unit.holder].append(unit)
    return sorted(
        Portfolio(*key, tuple(unit.code for unit in units), units[0].portfolio_kind)
        for key, units in members.items()
    )


def delegations_of(actor: Actor) -> QuerySet[Delegation]:
    """Those to which the actor's operator is a party; all for Terna and staff."""
    if actor.sees_registry:
        return Delegation.objects.all()
    return Delegation.objects.filter(Q(brp=actor.operator) | Q(delegate=actor.operator))


def users_of(actor: Actor) -> QuerySet[User]:
    """All for staff, its operator's for a manager, and for anyone else only that user."""
    if actor.is_staff:
        return User.objects.all()
    if actor.may_manage:
        return User.objects.filter(operator=actor.operator)
    return User.objects.filter(username=actor.username)


def tokens_of(actor: Actor) -> QuerySet[Token]:
    tokens = Token.objects.filter(user__in=users_of(actor))
    return tokens.select_related("user", "issued_by", "issued_via")
