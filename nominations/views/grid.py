"""The nomination grid. Its script posts typed cells as a table, just as a file would come."""

from dataclasses import replace
from functools import partial
from http import HTTPStatus
from typing import Any, cast

import msgspec
from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.utils.decorators import method_decorator
from django.utils.formats import get_format
from django.utils.safestring import SafeString
from django.utils.translation import gettext, gettext_lazy
from django.views.decorators.cache import never_cache

from markets.common import clock
from markets.common.actors import require_trader
from markets.common.calendar import ONE_DAY
from markets.common.faults import Fault, Forbidden, Refused
from markets.common.portal.forms import DayField, UploadForm
from markets.common.portal.grids import grid_report
from markets.common.portal.questions import open_to_questions, put
from markets.common.portal.spans import DaysView
from markets.common.portal.views import DayView
from markets.common.quantities import MAX_KW
from markets.common.series import Cells
from markets.common.tables import Question, Upload
from nominations.queries.other_day import nominations_to_copy
from nominations.services.preview import Preview, preview_nominations
from nominations.services.submit import submit_nominations
from nominations.views.grid_cure import Cure
from nominations.views.grid_figures import packed, with_nulls
from nominations.views.grid_sheet import Sheet
from nominations.views.grid_warnings import findings_of, summary_of
from nominations.views.sent_table import SentTable

_STATE_OPENING = '<script id="grid-state" type="application/json">'
_EMPTY_STATE = SafeString(f"{_STATE_OPENING}</script>")


@method_decorator(never_cache, name="dispatch")
class SheetView(DayView):
    def sheet(self, preview: Preview | None = None) -> Sheet:
        preview = preview or preview_nominations(self.actor, self.day)
        standing_kw = preview.day.inputs.nomination_kw if preview.unsent is None else None
        return Sheet(self.request, self.actor, preview.day, clock.now(), standing_kw=standing_kw)

    def cure_and_sheet(self) -> tuple[Cure, Sheet]:
        """From one reading, so that a colleague's later change is a conflict, and never lost."""
        now = clock.now()
        cure = Cure.asked_for(self.request.GET, self.actor, self.day, now)
        day = cure.proposal.before
        standing_kw = day.inputs.nomination_kw
        sheet = Sheet(self.request, self.actor, day, now, standing_kw=standing_kw, only=cure.units)
        return cure, sheet

    def answer(
        self, preview: Preview | None = None, status: int = HTTPStatus.OK, **more: Any
    ) -> JsonResponse:
        """The grid as it is now, with whatever the request has to add."""
        return self._answer(self.sheet(preview), status, **more)

    def _answer(self, sheet: Sheet, status: int = HTTPStatus.OK, **more: Any) -> JsonResponse:
        findings = _findings(sheet)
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


class GridView(SheetView, DaysView):
    title = gettext_lazy("Nominations")
    template_name = "nominations/grid.html"
    of_one_day = ("cure", "row", "period", "show")

    def tables(self) -> list[SentTable]:
        return [SentTable(self.actor, self.day, self.request)]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.is_of_span:
            return super().get(request, *args, **kwargs)
        cure, sheet = self.cure_and_sheet() if "cure" in request.GET else (None, self.sheet())
        if file_format := sheet.table.download_format:
            return sheet.template(file_format)
        state = sheet.state() | {"lines": sheet.lines()} | (cure.state() if cure else {})
        page = self.show(
            cure=cure,
            state=_EMPTY_STATE,
            day_before=self.day - ONE_DAY,
            upload_form=UploadForm(),
            decimal_mark=get_format("DECIMAL_SEPARATOR"),
            max_kw=MAX_KW,
            **_findings(sheet),
        )
        cast(TemplateResponse, page).add_post_render_callback(partial(_fill_in, state))
        return page


class PreviewView(SheetView):
    """With `load`, the table's cells come back too, to become the grid's unsent changes.

    With `propose`, the proposal does, and the rows that show it.
    """

    stores = False

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "propose" not in request.GET:
            return self.answer()
        cure, sheet = self.cure_and_sheet()
        panel = render_to_string("nominations/grid_cure.html", {"cure": cure, "sheet": sheet})
        return self._answer(sheet, cure=panel, lines=sheet.lines(), **cure.state())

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


@method_decorator(never_cache, name="dispatch")
class CopyView(DayView):
    """The nominations of the day `source`, for the grid to copy from."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            source = DayField().clean(request.GET.get("source"))
            codes, values_kw = nominations_to_copy(self.actor, source, self.day)
        except forms.ValidationError as error:
            causes = error.messages
        except Refused as refusal:
            causes = [fault.cause(gettext) for fault in refusal.faults]
        else:
            return JsonResponse({"nominations": dict(zip(codes, packed(values_kw), strict=True))})
        return JsonResponse({"refusal": " ".join(causes)}, status=HTTPStatus.UNPROCESSABLE_ENTITY)


def _findings(sheet: Sheet) -> dict[str, Any]:
    return findings_of(sheet.day) | summary_of(sheet.findings) | {"sheet": sheet}


def _fill_in(state: dict[str, Any], page: HttpResponse) -> None:
    """As `json_script` would, but last: every template around it would copy its megabytes."""
    before, opening, after = page.content.partition(_STATE_OPENING.encode())
    text = msgspec.json.encode(state).replace(b"<", b"\\u003C")
    page.content = b"".join((before, opening, text, after))


def _errors(form: forms.BaseForm) -> list[str]:
    return [str(error) for errors in form.errors.values() for error in errors]


def _report(faults: list[str], total: int, **context: Any) -> str:
    context |= {"faults": faults, "total": max(total, len(faults))}
    return render_to_string("nominations/grid_report.html", context)


def _listed(cells: Cells) -> list[tuple[str, int, int | None]]:
    units, periods = cells.frame["unit"].to_list(), cells.frame["period"].to_list()
    return list(zip(units, periods, with_nulls(cells.values("nomination_kw")), strict=True))
