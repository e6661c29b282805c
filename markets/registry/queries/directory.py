"""The codes among which a user searches, each with the words that tell it from the others."""

from collections.abc import Iterable

from markets.common import clock
from markets.common.actors import Actor
from markets.registry.models import Operator
from markets.registry.queries.own import Portfolio, portfolios_of


def other_operators(actor: Actor) -> dict[str, str]:
    """Codes and names are public. A suspension isn't, so suspended operators are listed too."""
    others = Operator.objects.filter(is_terna=False).exclude(code=actor.operator)
    return dict(others.values_list("code", "name"))


def with_zones(portfolios: Iterable[Portfolio]) -> dict[str, str]:
    return {portfolio.code: f"({portfolio.zone})" for portfolio in portfolios}


def portfolios_to_delegate(actor: Actor) -> dict[str, str]:
    """Those of which its operator is BRP tomorrow, the first day of any delegation."""
    visible = portfolios_of(actor, clock.tomorrow())
    return with_zones(each for each in visible if each.brp == actor.operator)
