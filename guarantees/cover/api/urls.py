from django.urls import path

from guarantees.cover.api import capacity, forecast, guarantees

urlpatterns = [
    path("capacities/", capacity.Capacities.as_view(), name="capacities"),
    path("capacity-outlook/", capacity.Outlook.as_view(), name="capacity_outlook"),
    path("capacity-forecast/", forecast.CapacityForecast.as_view(), name="capacity_forecast"),
    path("recalculations/", capacity.Recalculations.as_view(), name="recalculations"),
    path("exposure-lines/", capacity.ExposureLines.as_view(), name="exposure_lines"),
    path("adjustment-requests/", capacity.AdjustmentRequests.as_view(), name="adjustment_requests"),
    path("payments/", capacity.Payments.as_view(), name="payments"),
    path("guarantees/", guarantees.Guarantees.as_view(), name="guarantees"),
    path("guarantees/<int:id>/amend/", guarantees.Amend.as_view(), name="amend_guarantee"),
    path("guarantees/<int:id>/withdraw/", guarantees.Withdraw.as_view(), name="withdraw_guarantee"),
    path(
        "guarantees/<int:id>/take-back/", guarantees.TakeBack.as_view(), name="take_back_guarantee"
    ),
    path("guarantee-terms/", guarantees.GuaranteeTerms.as_view(), name="guarantee_terms"),
]
