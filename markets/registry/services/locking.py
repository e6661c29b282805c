"""The locks of a change to what operators may do. `markets.common.locks` has their order."""

from collections.abc import Iterable

from markets.common.locks import STAMP_LOCK, lock, lock_operators, operator_lock
from markets.registry.models import Operator


def standing_lock(code: str) -> str:
    """An order on MI-XBID shares it, so that it needn't wait for its operator's documents."""
    return f"standing:{code}"


def locks_of_standing(operators: Iterable[str]) -> list[str]:
    """For a suspension or a change of title: they keep out the operators' documents and orders."""
    return [name(code) for code in operators for name in (operator_lock, standing_lock)]


def delegations_lock(brp: str) -> str:
    """A BRP's delegations take turns. Take it first: they say which operators are concerned."""
    return f"delegations:{brp}"


def lock_every_operator() -> None:
    lock(STAMP_LOCK, shared=True)
    lock_operators(Operator.objects.values_list("code", flat=True))
