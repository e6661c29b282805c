"""What follows from a change in the registry, in the transaction that makes it."""

from markets.registry.reactions import SuspensionReaction, TitleReaction
from nominations.services.lapsing import lapse_nominations

ON_CHANGE_OF_TITLE: tuple[TitleReaction, ...] = (lapse_nominations,)

# A suspended operator's nominations stand, so that what it has sold is delivered.
ON_SUSPENSION: tuple[SuspensionReaction, ...] = ()
