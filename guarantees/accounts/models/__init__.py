from guarantees.accounts.models.delegations import AccountDelegation
from guarantees.accounts.models.offers import AccountOffer
from guarantees.accounts.models.results import AccountResult, CctEstimate, SettledDay
from guarantees.accounts.models.transactions import AccountDay, Transaction

__all__ = [
    "AccountDay",
    "AccountDelegation",
    "AccountOffer",
    "AccountResult",
    "CctEstimate",
    "SettledDay",
    "Transaction",
]
