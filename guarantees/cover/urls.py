from django.urls import path

from guarantees.cover.views import capacity, guarantees, what_if

app_name = "cover"

urlpatterns = [
    path("", capacity.OverviewView.as_view(), name="overview"),
    path("weeks/<slug:share>/<day:week>/", capacity.WeekView.as_view(), name="week"),
    path("history/", capacity.HistoryView.as_view(), name="history"),
    path("history/<int:pk>/", capacity.RecalculationView.as_view(), name="recalculation"),
    path("what-if/", what_if.WhatIfView.as_view(), name="what_if"),
    path("given/", guarantees.GuaranteesView.as_view(), name="guarantees"),
    path("given/<int:pk>/amend/", guarantees.AmendView.as_view(), name="amend"),
    path("given/<int:pk>/withdraw/", guarantees.WithdrawView.as_view(), name="withdraw"),
    path("given/<int:pk>/take-back/", guarantees.TakeBackView.as_view(), name="take_back"),
    path("terms/", guarantees.TermsView.as_view(), name="terms"),
]
