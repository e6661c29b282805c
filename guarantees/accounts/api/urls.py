from django.urls import path

from guarantees.accounts.api import accounts, transactions

ONE = "pce-transactions/<int:id>/"

urlpatterns = [
    path(route, endpoint.as_view(), name=name)
    for route, endpoint, name in (
        ("energy-accounts/", accounts.EnergyAccounts, "energy-accounts"),
        ("pce-transactions/", transactions.Transactions, "pce-transactions"),
        (ONE, transactions.OneTransaction, "pce-transaction"),
        (f"{ONE}confirm/", transactions.Confirm, "pce-confirm"),
        (f"{ONE}preview/", transactions.ConfirmationPreview, "pce-confirmation-preview"),
        (f"{ONE}refuse/", transactions.Refuse, "pce-refuse"),
        (f"{ONE}cancel/", transactions.Cancel, "pce-cancel"),
        ("pce-requests/", transactions.RequestTables, "pce-requests"),
        ("pce-previews/", transactions.RequestPreviews, "pce-previews"),
        ("cet-offers/", accounts.CetOffers, "cet-offers"),
        ("cet-revocations/", accounts.CetRevocations, "cet-revocations"),
        ("pce-statements/", accounts.Statements, "pce-statements"),
        ("cct-estimates/", accounts.Estimates, "cct-estimates"),
        ("pce-delegations/", accounts.Delegations, "pce-delegations"),
        ("pce-delegations/<int:id>/end/", accounts.EndDelegation, "pce-delegation-end"),
    )
]
