from django.urls import path

from markets.messaging.api import views

urlpatterns = [
    path("notices/", views.Notices.as_view(), name="notices"),
    path("notices/read/", views.ReadNotices.as_view(), name="read_notices"),
    path("submissions/", views.Submissions.as_view(), name="submissions"),
    path("submissions/<int:id>/", views.OneSubmission.as_view(), name="submission"),
]
