from django.urls import path

from markets.positions.gme.views import ResultsView

app_name = "gme"

urlpatterns = [
    path("<day:day>/", ResultsView.as_view(), name="results"),
    path("<day:day>/<str:session>/<str:dataset>/", ResultsView.as_view(), name="dataset"),
]
