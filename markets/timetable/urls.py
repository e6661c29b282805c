from django.urls import path

from markets.timetable import views

app_name = "timetable"

urlpatterns = [
    path("<day:day>/", views.Timetable.as_view(), name="day"),
    path("next-gate/", views.NextGate.as_view(), name="next_gate"),
]
