from guarantees.accounts.models.delegations import AccountDelegation
from guarantees.accounts.models.offers import Acceptance, AccountOffer
from guarantees.accounts.models.results import AccountResult, CctEstimate, SettledDay
from guarantees.accounts.models.transactions import AccountDay, Transaction

__all__ = [
    "Acceptance",
    "AccountDay",
    "AccountDelegation",
    "AccountOffer",
    "AccountResult",
    "CctEstimate",
    "SettledDay",
    "Transaction",
]
