"""The nomination grid. Its script posts typed cells as a table, just as a file would come."""

from dataclasses import replace
from http import HTTPStatus
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.utils.decorators import method_decorator
from django.utils.formats import get_format
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

from markets.common import clock
from markets.common.actors import require_trader
from markets.common.faults import Fault, Forbidden, Refused
from markets.common.portal.forms import UploadForm
from markets.common.portal.grids import grid_report
from markets.common.portal.questions import open_to_questions, put
from markets.common.portal.views import DayView
from markets.common.quantities import MAX_KW
from markets.common.series import Cells
from markets.common.tables import Question, Upload
from nominations.services.preview import Preview, preview_nominations
from nominations.services.submit import submit_nominations
from nominations.views.grid_sheet import Sheet, with_nulls
from nominations.views.grid_warnings import findings_of


@method_decorator(never_cache, name="dispatch")
class SheetView(DayView):
    def sheet(self, preview: Preview | None = None) -> Sheet:
        preview = preview or preview_nominations(self.actor, self.day)
        return Sheet(self.request, self.actor, preview.day, clock.now())

    def answer(
        self, preview: Preview | None = None, status: int = HTTPStatus.OK, **more: Any
    ) -> JsonResponse:
        """The grid as it is now, with whatever the request has to add."""
        sheet = self.sheet(preview)
        findings = findings_of(sheet.day)
        parts = {
            name: render_to_string(f"nominations/grid_{name}.html", findings)
            for name in ("preview", "tally")
        }
        state = sheet.state(self.request.GET.get("row", ""))
        return JsonResponse(state | parts | more, status=status)

    def upload(self, form: UploadForm) -> Upload:
        """A grid's own table has four decimals to each value, so it is never asked about."""
        upload = replace(form.upload(), header=self.request.POST.get("header", ""))
        self.sent = open_to_questions(upload, self.request.POST)
        return self.sent

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        try:
            return super().dispatch(request, *args, **kwargs)
        except Question as question:
            return self.answer(report=put(question, self.sent))

    def objection(self, faults: list[str], total: int = 0) -> JsonResponse:
        report = _report(faults, total, refused=True)
        return self.answer(status=HTTPStatus.UNPROCESSABLE_ENTITY, report=report)


class GridView(SheetView):
    template_name = "nominations/grid.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        sheet = self.sheet()
        if file_format := sheet.table.download_format:
            return sheet.template(file_format)
        return self.show(
            sheet=sheet,
            state=sheet.state(),
            upload_form=UploadForm(),
            decimal_mark=get_format("DECIMAL_SEPARATOR"),
            max_kw=MAX_KW,
            **findings_of(sheet.day),
        )


class PreviewView(SheetView):
    """With `load`, the table's cells come back too, to become the grid's unsent changes."""

    stores = False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return self.answer()

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        require_trader(self.actor)
        form = UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            return self.objection(_errors(form))
        try:
            preview = preview_nominations(self.actor, self.day, self.upload(form))
        except Forbidden:
            raise
        except Refused as refusal:
            # Without `load` the table is the grid's own, whose rows the user never saw.
            worded = Fault.describe if "load" in request.POST else Fault.cause
            faults = [worded(fault, gettext) for fault in refusal.faults]
            return self.objection(faults, refusal.total)
        if "load" not in request.POST or preview.unsent is None:
            return self.answer(preview)
        late = preview.receipt.refused
        notes = [note.describe(gettext) for note in preview.receipt.notes]
        report = _report(
            [fault.describe(gettext) for fault in late.faults], late.total, notes=notes
        )
        return self.answer(preview, loaded=_listed(preview.unsent), report=report)


class SendView(SheetView):
    http_method_names = ["post"]

    def authorise(self) -> None:
        require_trader(self.actor)

    def post(self, request: HttpRequest, **kwargs: Any) -> HttpResponse:
        form = UploadForm(request.POST, request.FILES)
        if not form.is_valid():
            return self.objection(_errors(form))
        submission = submit_nominations(self.actor, self.upload(form), self.day)
        if "typed" in request.POST:
            report = grid_report(submission)
        else:
            report = render_to_string("common/acknowledgement.html", {"submission": submission})
        return self.answer(report=report, stored=submission.status == submission.Status.ACCEPT)


def _errors(form: forms.BaseForm) -> list[str]:
    return [str(error) for errors in form.errors.values() for error in errors]


def _report(faults: list[str], total: int, **context: Any) -> str:
    context |= {"faults": faults, "total": max(total, len(faults))}
    return render_to_string("nominations/grid_report.html", context)


def _listed(cells: Cells) -> list[tuple[str, int, int | None]]:
    units, periods = cells.frame["unit"].to_list(), cells.frame["period"].to_list()
    return list(zip(units, periods, with_nulls(cells.values("nomination_kw")), strict=True))
