from django.urls import path

from markets.messaging.pipe import downloads
from markets.messaging.pipe.views import DaysDownload, Download, FilePage, Files

app_name = "pipe"

_DOWNLOADS = {
    "<int:id>/fa.xml": downloads.acknowledgement,
    "acknowledgements/<day:day>.zip": downloads.acknowledgements,
    "notifications/<day:day>/<slug:market>.xml": downloads.notification,
    "notifications/<day:day>.zip": downloads.notifications,
    "schemas.zip": downloads.schemas,
}

urlpatterns = [
    path("", Files.as_view(), name="files"),
    path("<int:id>/", FilePage.as_view(), name="file"),
    *(
        path(
            route,
            (DaysDownload if "<day:day>" in route else Download).as_view(respond=respond),
            name=respond.__name__,
        )
        for route, respond in _DOWNLOADS.items()
    ),
]
