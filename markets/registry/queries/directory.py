"""The codes among which a user searches, each with the words that tell it from the others."""

from collections.abc import Iterable

from markets.common.actors import Actor
from markets.registry.models import Operator
from markets.registry.queries.own import Portfolio


def other_operators(actor: Actor) -> dict[str, str]:
    """Codes and names are public. A suspension isn't, so suspended operators are listed too."""
    others = Operator.objects.filter(is_terna=False).exclude(code=actor.operator)
    return dict(others.values_list("code", "name"))


def with_zones(portfolios: Iterable[Portfolio]) -> dict[str, str]:
    return {portfolio.code: f"({portfolio.zone})" for portfolio in portfolios}
