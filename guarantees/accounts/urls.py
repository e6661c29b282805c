from django.urls import path

from guarantees.accounts.views import accounts, delegations, offers, statements, transactions

app_name = "accounts"

urlpatterns = [
    path("<day:day>/", accounts.AccountsView.as_view(), name="day"),
    path("<day:day>/offers/", offers.OffersView.as_view(), name="offers"),
    path("<day:day>/offers/template/", offers.OffersTemplateView.as_view(), name="offers_template"),
    path("<day:day>/offers/revoke/", offers.RevokeOffersView.as_view(), name="revoke_offers"),
    path("transactions/", transactions.TransactionsView.as_view(), name="transactions"),
    path("transactions/new/", transactions.RequestView.as_view(), name="request"),
    path("transactions/<int:pk>/", transactions.TransactionView.as_view(), name="transaction"),
    path("transactions/<int:pk>/refuse/", transactions.RefuseView.as_view(), name="refuse"),
    path("transactions/<int:pk>/cancel/", transactions.CancelView.as_view(), name="cancel"),
    path("statements/", statements.StatementsView.as_view(), name="statements"),
    path("statements/<day:week>/", statements.StatementView.as_view(), name="statement"),
    path("delegations/", delegations.DelegationsView.as_view(), name="delegations"),
    path("delegations/<int:pk>/end/", delegations.EndDelegationView.as_view(), name="end"),
]
