"""What staff may do only with a reason and a second member's approval."""

from markets.auctions.remedies import AUCTION_REMEDIES
from markets.registry.remedies import CONFIRM_ADDRESS, SUBMIT_FOR_OPERATOR
from nominations.remedies import CORRECT_FINAL_CHECK

REMEDIES = (
    SUBMIT_FOR_OPERATOR,
    CONFIRM_ADDRESS,
    *AUCTION_REMEDIES,
    CORRECT_FINAL_CHECK,
)
