from django.urls import path

from markets.messaging.views import changes, downloads, notices, sending

app_name = "messaging"

urlpatterns = [
    path("notices/", notices.Notices.as_view(), name="notices"),
    path("notices/<int:id>/", notices.NoticePage.as_view(), name="notice"),
    path("notices/read/", notices.MarkRead.as_view(), name="mark_read"),
    path("acknowledgements/", downloads.Submissions.as_view(), name="submissions"),
    path("acknowledgements/<int:id>/", downloads.Acknowledgement.as_view(), name="submission"),
    path(
        "acknowledgements/<int:id>.<slug:file_format>",
        downloads.AcknowledgementFile.as_view(),
        name="submission_file",
    ),
    path(
        "acknowledgements/<int:id>/document/",
        downloads.SentDocument.as_view(),
        name="submission_document",
    ),
    path(
        "acknowledgements/<int:id>/changes/", changes.Changes.as_view(), name="submission_changes"
    ),
    path("send/", sending.Kinds.as_view(), name="kinds"),
    path("send/<slug:kind>/", sending.Send.as_view(), name="send"),
    path("downloads/<day:day>/", downloads.Results.as_view(), name="results"),
]
