from django.urls import path

from nominations.api import baskets, entsoe, findings, history, instructions, totals, views, zones

urlpatterns = [
    path("entsoe/schedules/", entsoe.Schedules.as_view(), name="entsoe-schedules"),
    path("entsoe/confirmation/", entsoe.Confirmation.as_view(), name="entsoe-confirmation"),
    path("entsoe/anomaly-report/", entsoe.AnomalyReport.as_view(), name="entsoe-anomalies"),
    path("nominations/", views.Nominations.as_view(), name="nominations"),
    path("nomination-revocations/", views.Revocations.as_view(), name="nomination-revocations"),
    path("nomination-previews/", views.Previews.as_view(), name="nomination-previews"),
    path("nomination-warnings/", views.Warnings.as_view(), name="nomination-warnings"),
    path("nomination-findings/", findings.Findings.as_view(), name="nomination-findings"),
    path("nomination-proposals/", findings.Proposals.as_view(), name="nomination-proposals"),
    path("nomination-baskets/", baskets.Baskets.as_view(), name="nomination-baskets"),
    path("nomination-history/", history.UnitHistory.as_view(), name="nomination-history"),
    path("finding-notes/", history.FindingNotes.as_view(), name="finding-notes"),
    path("handover/", history.HandoverSummary.as_view(), name="handover"),
    path("handover/sent/", history.HandoverSent.as_view(), name="handover-sent"),
    path("standing-instructions/", instructions.Instructions.as_view(), name="instructions"),
    path(
        "standing-instructions/<int:id>/end/",
        instructions.EndInstruction.as_view(),
        name="end-instruction",
    ),
    path("instruction-reports/", instructions.Reports.as_view(), name="instruction-reports"),
    path("congruity-checks/", views.Checks.as_view(), name="congruity-checks"),
    path(
        "rectified-nominations/",
        views.RectifiedNominations.as_view(),
        name="rectified-nominations",
    ),
    path("rectified-energy/", totals.RectifiedEnergy.as_view(), name="rectified-energy"),
    path("zone-positions/", zones.ZonePositions.as_view(), name="zone-positions"),
    path("balance-nominations/", views.BalanceNominations.as_view(), name="balance-nominations"),
]
