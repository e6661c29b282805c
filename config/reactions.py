"""What follows from a change in the registry or the results, in the transaction that makes it."""

from guarantees.accounts.services.closing import revoke_on_suspension
from guarantees.accounts.services.estimates import follow_rules
from guarantees.accounts.services.settlement import follow_results
from guarantees.cover.services.adjustment_requests import follow_moved_deadline
from markets.auctions.services.lapsing import lapse_offers, revoke_offers_of_suspended
from markets.balancing.services.lapsing import lapse_balancing_offers, withdraw_balancing_offers
from markets.continuous.services import reactions as xbid
from markets.messaging.services import tell_of_move
from markets.positions.prices import ResultsReaction
from markets.positions.services.billing import follow_prices
from markets.registry.reactions import LimitsReaction, SuspensionReaction, TitleReaction
from markets.timetable.services.moves import MoveReaction
from markets.timetable.services.schedule import RulesReaction
from nominations.services.lapsing import lapse_nominations
from settlement.imbalance.services import settling as imbalance

# MI-XBID comes last in each list: once its books are locked, every operator's orders wait.
ON_CHANGE_OF_TITLE: tuple[TitleReaction, ...] = (
    lapse_nominations,
    lapse_offers,
    lapse_balancing_offers,
    xbid.revoke_orders_without_title,
)

# A suspended operator's nominations stand, so that what it has sold is delivered.
ON_SUSPENSION: tuple[SuspensionReaction, ...] = (
    revoke_on_suspension,
    revoke_offers_of_suspended,
    withdraw_balancing_offers,
    xbid.revoke_orders_of_suspended,
)

ON_CHANGE_OF_LIMITS: tuple[LimitsReaction, ...] = (xbid.match_on_new_limits,)

ON_CHANGE_OF_RULES: tuple[RulesReaction, ...] = (follow_rules,)

ON_MOVE_OF_GATES: tuple[MoveReaction, ...] = (follow_moved_deadline, tell_of_move)

ON_RESULTS: tuple[ResultsReaction, ...] = (
    imbalance.follow_day_ahead,
    follow_prices,
    follow_results,
)

ON_CORRECTED_CHECK = (imbalance.follow_corrected_check,)

ON_PROGRAMMES = (imbalance.settle_later,)
