from django.urls import path

from markets.timetable.api import views

urlpatterns = [
    path("rulebooks/", views.Rulebooks.as_view(), name="rulebooks"),
    path("gates/", views.Gates.as_view(), name="gates"),
    path("runs/", views.Runs.as_view(), name="runs"),
    path("runs/<int:id>/rerun/", views.Rerun.as_view(), name="rerun"),
    path("clock/", views.Clock.as_view(), name="clock"),
]
