from django.urls import path

from markets.messaging.api import changes, tables, views

urlpatterns = [
    path("notices/", views.Notices.as_view(), name="notices"),
    path("notices/read/", views.ReadNotices.as_view(), name="read_notices"),
    path("announcements/", views.Announcements.as_view(), name="announcements"),
    path("submissions/", views.Submissions.as_view(), name="submissions"),
    path("submissions/<int:id>/", views.OneSubmission.as_view(), name="submission"),
    path(
        "submissions/<int:id>/fa/", views.FunctionalAcknowledgement.as_view(), name="submission-fa"
    ),
    path(
        "submissions/<int:id>/document/", views.SentDocument.as_view(), name="submission-document"
    ),
    path(
        "submissions/<int:id>/changes/",
        changes.SubmissionChanges.as_view(),
        name="submission-changes",
    ),
    path("tables/<slug:kind>/", tables.AnyTable.as_view(), name="table"),
    path("tables/<slug:kind>/previews/", tables.TablePreviews.as_view(), name="table-previews"),
]
