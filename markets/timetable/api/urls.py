from django.urls import path

from markets.timetable.api import views

urlpatterns = [
    path("rulebooks/", views.Rulebooks.as_view(), name="rulebooks"),
    path("gates/", views.Gates.as_view(), name="gates"),
    path("gate-moves/", views.GateMoves.as_view(), name="gate-moves"),
    path("gate-moves/previews/", views.GateMovePreviews.as_view(), name="gate-move-previews"),
    path("runs/", views.Runs.as_view(), name="runs"),
    path("runs/<int:id>/rerun/", views.Rerun.as_view(), name="rerun"),
    path("clock/", views.Clock.as_view(), name="clock"),
]
