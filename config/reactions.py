"""What follows from a change in the registry or the results, in the transaction that makes it."""

from markets.auctions.services.lapsing import lapse_offers, revoke_offers_of_suspended
from markets.positions.prices import ResultsReaction
from markets.registry.reactions import LimitsReaction, SuspensionReaction, TitleReaction
from nominations.services.lapsing import lapse_nominations

ON_CHANGE_OF_TITLE: tuple[TitleReaction, ...] = (
    lapse_nominations,
    lapse_offers,
)

# A suspended operator's nominations stand, so that what it has sold is delivered.
ON_SUSPENSION: tuple[SuspensionReaction, ...] = (revoke_offers_of_suspended,)

ON_CHANGE_OF_LIMITS: tuple[LimitsReaction, ...] = ()

ON_RESULTS: tuple[ResultsReaction, ...] = ()
