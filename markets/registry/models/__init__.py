from markets.registry.models.delegations import Delegation
from markets.registry.models.operators import Operator, Token, User
from markets.registry.models.units import Aggregation, Margins, Registration, Unit
from markets.registry.models.zones import Link, LinkLimit, Zone

__all__ = [
    "Aggregation",
    "Delegation",
    "Link",
    "LinkLimit",
    "Margins",
    "Operator",
    "Registration",
    "Token",
    "Unit",
    "User",
    "Zone",
]
