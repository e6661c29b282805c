from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from markets.common.calendar import ROME
from markets.common.models import Submission
from markets.common.portal.contributions import ResultFile
from markets.common.portal.downloads import FORMATS, table_download
from markets.common.portal.joining import each_day
from markets.common.portal.spans import DaySpanView
from markets.common.portal.views import PortalView
from markets.common.wiring import wiring
from markets.messaging import downloads
from markets.messaging.queries import submissions_of
from markets.messaging.tables import FaultTable, SubmissionTable, fault_row


class Submissions(PortalView):
    template_name = "messaging/submissions.html"

    def page(self) -> dict[str, Any]:
        rows = submissions_of(self.actor).defer("fault_data", "note_data", "subjects")
        unused = [] if self.actor.is_staff else ["operator"]
        return {"table": SubmissionTable(rows, self.request, exclude=unused)}


class Acknowledgement(PortalView):
    template_name = "messaging/submission.html"
    section = "messaging:submissions"

    @cached_property
    def submission(self) -> Submission:
        return get_object_or_404(submissions_of(self.actor), pk=self.kwargs["id"])

    def page(self) -> dict[str, Any]:
        faults = FaultTable(map(fault_row, self.submission.faults), self.request)
        return {"submission": self.submission, "table": faults, "formats": FORMATS}


class AcknowledgementFile(Acknowledgement):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if kwargs["file_format"] == "xml":
            return downloads.functional_acknowledgement(self.submission)
        if kwargs["file_format"] not in FORMATS:
            raise Http404
        lines = list(_lines(self.submission))
        name = f"acknowledgement-{self.submission.pk}"
        rows = (list(line.values()) for line in lines)
        return table_download(name, kwargs["file_format"], list(lines[0]), rows)


class SentDocument(Acknowledgement):
    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return downloads.document(self.submission)


class Results(DaySpanView):
    template_name = "messaging/results.html"

    def page(self) -> dict[str, Any]:
        sources = wiring().result_files
        if self.is_own_day:
            return {"files": [file for source in sources for file in source(self.actor, self.day)]}
        self.count_as_heavy()
        files: dict[str, ResultFile] = {}
        for source in sources:
            for file in each_day(self.span, partial(source, self.actor)):
                known = files.get(file.title, file)
                files[file.title] = replace(known, links={**file.links, **known.links})
        return {"files": [file.over(self.span) for file in files.values()]}


def _lines(submission: Submission) -> Iterator[dict[str, Any]]:
    """One per fault and note, each with the outcome; the outcome alone where there is neither."""
    outcome = {
        "number": submission.pk,
        "received_at": submission.received_at.astimezone(ROME).isoformat(timespec="seconds"),
        "status": submission.status,
        "kind": submission.kind,
        "username": submission.username,
        "file": submission.file_name,
        "stored": submission.stored_count,
        "skipped": submission.skipped_count,
        "faults": submission.fault_count,
    }
    what_happened = {
        "revoked": submission.revoked_count,
        "unchanged": submission.unchanged_count,
        "flow_days": submission.days_in_a_file,
    }
    findings = [
        {"finding": finding, **fault_row(each)}
        for finding, found in (("fault", submission.faults), ("note", submission.notes))
        for each in found
    ]
    for finding in findings or [dict.fromkeys(["finding", *FaultTable.base_columns])]:
        yield outcome | finding | what_happened
