from markets.balancing.models.inputs import (
    Needs,
    OfferKind,
    Offers,
    SecondaryUse,
    TechnicalData,
    TernaResult,
)
from markets.balancing.models.results import (
    BalancingCommand,
    SessionResult,
    Source,
    UnitResult,
    UnitStatement,
)

__all__ = [
    "BalancingCommand",
    "Needs",
    "OfferKind",
    "Offers",
    "SecondaryUse",
    "SessionResult",
    "Source",
    "TechnicalData",
    "TernaResult",
    "UnitResult",
    "UnitStatement",
]
