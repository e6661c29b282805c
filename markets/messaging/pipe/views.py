from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from markets.common import clock
from markets.common.actors import Actor
from markets.common.models import Submission
from markets.common.portal import columns
from markets.common.portal.contributions import ResultFile
from markets.common.portal.forms import UploadForm, faults_on
from markets.common.portal.spans import DaySpanView
from markets.common.portal.tables import PortalTable
from markets.common.portal.views import PortalView
from markets.messaging.pipe.queries import files_of, files_received_on, results_of
from markets.messaging.pipe.services import receive
from markets.messaging.tables import STATUS_TONES, FaultTable, fault_row


class PipeForm(UploadForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["cells"]
        self.fields["file"].required = True
        self.fields["file"].help_text = gettext("One XML file, or many in a zip.")


class FileTable(PortalTable):
    title = _("Files sent")
    file_name = "pipe-files"
    when_empty = _("No PIPE file has been sent yet.")

    name = columns.Text(_("File"), linkify=lambda record: reverse("pipe:file", args=[record.pk]))
    received_at = columns.Instant(_("Received"))
    status = columns.Choice(_("Status"), Submission.Status.choices, STATUS_TONES)
    reference = columns.Text(_("Reference number"))
    operator = columns.Text(_("Operator"), accessor="operator__code")
    username = columns.Text(_("User"))
    items = columns.Number(_("Items"), accessor="item_count")
    refused = columns.Number(_("Refused items"), accessor="refused_count")
    fa = columns.Fragment("FA", "pipe/fa_link.html")


class XmlFaultTable(FaultTable):
    row = columns.Number(_("Line"))
    column = columns.Choice(_("Element"))


class Files(PortalView):
    template_name = "pipe/files.html"

    def page(self) -> dict[str, Any]:
        rows = files_of(self.actor).defer("fault_data").select_related("operator")
        unused = [] if self.actor.is_staff else ["operator"]
        today = clock.today()
        return {
            "table": FileTable(rows, self.request, exclude=unused),
            "upload_form": PipeForm(),
            "today": today if files_received_on(self.actor, today).exists() else None,
        }

    def post(self, request: HttpRequest) -> HttpResponse:
        form = PipeForm(request.POST, request.FILES)
        if form.is_valid():
            with faults_on(form):
                return self.show(answers=receive(self.actor, form.upload()))
        return self.show(upload_form=form)


class FilePage(PortalView):
    template_name = "pipe/file.html"
    section = "pipe:files"

    def page(self) -> dict[str, Any]:
        file = get_object_or_404(files_of(self.actor), pk=self.kwargs["id"])
        faults = XmlFaultTable(map(fault_row, file.faults), self.request)
        submissions = file.submissions.order_by("id")
        notes = [*file.notes, *(note for each in submissions for note in each.notes)]
        return {"file": file, "table": faults, "submissions": submissions, "notes": notes}


class Download(PortalView):
    # One of `downloads`. It takes the actor and the URL's values.
    respond: Callable[..., HttpResponse] = HttpResponse

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.respond(self.actor, **kwargs)


def notification_files(actor: Actor, day: date) -> Iterator[ResultFile]:
    links = {
        market: reverse("pipe:notification", args=[day, market])
        for market in results_of(actor, day)
    }
    if links:
        yield ResultFile(
            gettext("PIPE notifications"),
            gettext("What became of each offer, as GME's BidNotification: a file per market."),
            links | {"zip": reverse("pipe:notifications", args=[day])},
        )


class DaysDownload(DaySpanView, Download):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.is_own_day:
            return super().get(request, *args, **kwargs)
        self.count_as_heavy()
        return self.respond(self.actor, span=self.span, **kwargs)
