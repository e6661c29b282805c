from django.urls import path

from nominations.views import (
    basket,
    entsoe,
    findings,
    grid,
    handover,
    history,
    instructions,
    results,
    totals,
    warnings,
    zones,
)

app_name = "nominations"

urlpatterns = [
    path("instructions/", instructions.Instructions.as_view(), name="instructions"),
    path(
        "instructions/<int:pk>/end/", instructions.EndInstruction.as_view(), name="end-instruction"
    ),
    path("<day:day>/", grid.GridView.as_view(), name="grid"),
    path("<day:day>/preview/", grid.PreviewView.as_view(), name="grid-preview"),
    path("<day:day>/copy/", grid.CopyView.as_view(), name="grid-copy"),
    path("<day:day>/send/", grid.SendView.as_view(), name="grid-send"),
    path("<day:day>/findings/", findings.Findings.as_view(), name="findings"),
    path("<day:day>/zones/", zones.ZonePositions.as_view(), name="zones"),
    path("<day:day>/basket/", basket.Baskets.as_view(), name="basket"),
    path("<day:day>/basket/send/", basket.SendBasket.as_view(), name="basket-send"),
    path("<day:day>/warnings/", warnings.Warnings.as_view(), name="warnings"),
    path("<day:day>/results/", results.Results.as_view(), name="results"),
    path("<day:day>/history/cell/", history.CellHistory.as_view(), name="cell-history"),
    path("handover/", handover.HandoverPage.as_view(), name="handover"),
    path("<day:day>/notes/", history.AddNote.as_view(), name="finding-note"),
    path("<day:day>/results/energy/", totals.Totals.as_view(), name="totals"),
    path(
        "<day:day>/confirmation.xml",
        entsoe.ReportFile.as_view(report="confirmation"),
        name="confirmation",
    ),
    path(
        "<day:day>/anomalies.xml", entsoe.ReportFile.as_view(report="anomalies"), name="anomalies"
    ),
]
